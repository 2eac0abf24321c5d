#pragma once

#include <filesystem>
#include <vector>

namespace flowslam {

/// A part of a track that holds neither pictures nor sound. Its times are as VideoDecoder's.
struct DataPacket {
  double start_s = 0;
  double end_s = 0;
  std::string bytes;
};

/// The first track of a video file with this tag of four letters, up to its first `max_packets`.
/// Empty if there is none. Throws InputError, also if they take over `max_bytes`.
std::vector<DataPacket> ReadDataTrack(const std::filesystem::path& file, std::string_view tag,
                                      std::size_t max_packets, std::size_t max_bytes);

}  // namespace flowslam
