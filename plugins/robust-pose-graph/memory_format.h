#pragma once

#include <deque>

#include "place_memory.h"

namespace flowslam::pose_graph {

/// The stored keyframes as a versioned CBOR document.
std::vector<std::uint8_t> EncodeMemory(const std::deque<StoredKeyframe>& keyframes);

/// Throws InputError for bytes that are damaged, or of a newer version.
std::deque<StoredKeyframe> DecodeMemory(const std::vector<std::uint8_t>& bytes);

}  // namespace flowslam::pose_graph
