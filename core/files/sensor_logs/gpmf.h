// GoPro's metadata track. Its packets hold nested entries: a key of four letters, a type, the size
// of one item, the number of items, and then those items, all big-endian.
#pragma once

#include "flowslam/readings.h"
#include "video/data_track.h"

namespace flowslam {

inline constexpr std::string_view kGpmfTag = "gpmd";

/// The camera's own gyroscope and accelerometer. What is damaged is left out.
std::vector<ImuSample> ImuOfGpmf(const std::vector<DataPacket>& packets);

}  // namespace flowslam
