#pragma once

#include <cstdint>
#include <span>

namespace flowslam::loop_closing {

/// Whether a parser can take this CBOR with little stack, and in a few times its own size of
/// memory. It must be shallow, state its lengths, and be mostly the bytes of strings.
bool IsModestCbor(std::span<const std::uint8_t> bytes);

}  // namespace flowslam::loop_closing
