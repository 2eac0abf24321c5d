#pragma once

#include <deque>

#include "place_memory.h"

namespace flowslam::loop_closing {

/// The stored keyframes as a versioned CBOR document, but for the nodes that are `left_out`.
std::vector<std::uint8_t> EncodeMemory(const std::deque<StoredKeyframe>& keyframes,
                                       const std::vector<int>& left_out);

/// Throws InputError for bytes that are damaged, or of a newer version.
std::deque<StoredKeyframe> DecodeMemory(const std::vector<std::uint8_t>& bytes);

}  // namespace flowslam::loop_closing
