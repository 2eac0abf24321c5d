#include "sensor_logs/gpmf.h"

#include "sensor_logs/imu_streams.h"

namespace flowslam {
namespace {

struct GpmfEntry {
  std::string_view key;
  char type = 0;
  std::size_t item_bytes = 0;
  std::string_view bytes;

  /// Of an entry whose type is a signed integer of 16 or 32 bits.
  double Integer(std::size_t index) const {
    const std::size_t size = type == 's' ? 2 : 4;
    std::int64_t value = (bytes[index * size] & 0x80) != 0 ? -1 : 0;
    for (const char byte : bytes.substr(index * size, size))
      value = value * 256 + static_cast<unsigned char>(byte);
    return static_cast<double>(value);
  }
  std::size_t Integers() const {
    return type == 's' ? bytes.size() / 2 : type == 'l' ? bytes.size() / 4 : 0;
  }
};

std::vector<GpmfEntry> EntriesOf(std::string_view bytes) {
  constexpr std::size_t kHeaderBytes = 8;
  std::vector<GpmfEntry> entries;
  while (bytes.size() >= kHeaderBytes) {
    const auto byte = [&](int at) -> std::size_t { return static_cast<unsigned char>(bytes[at]); };
    const std::size_t size = byte(5) * (byte(6) << 8 | byte(7));
    if (kHeaderBytes + size > bytes.size()) break;
    entries.push_back({bytes.substr(0, 4), bytes[4], byte(5), bytes.substr(kHeaderBytes, size)});
    bytes.remove_prefix(std::min(bytes.size(), kHeaderBytes + (size + 3) / 4 * 4));
  }
  return entries;
}

/// Appends the vectors of a stream, if they have this key.
void ReadVectors(std::string_view stream, std::string_view key,
                 std::vector<Eigen::Vector3d>& vectors) {
  Eigen::Vector3d divisors = Eigen::Vector3d::Ones();
  // The axis of each value in turn. A small letter points the other way.
  std::string_view axes = "XYZ";
  for (const GpmfEntry& entry : EntriesOf(stream)) {
    if (entry.key == "ORIN" && entry.bytes.size() == 3) axes = entry.bytes;
    for (std::size_t i = 0; entry.key == "SCAL" && entry.Integers() > 0 && i < 3; ++i)
      divisors[i] = std::max(entry.Integer(std::min(i, entry.Integers() - 1)), 1.0);
    if (entry.key != key || entry.type != 's' || entry.item_bytes != 6) continue;
    for (std::size_t first = 0; first < entry.Integers(); first += 3) {
      Eigen::Vector3d& vector = vectors.emplace_back(Eigen::Vector3d::Zero());
      for (const int i : {0, 1, 2}) {
        const std::size_t axis = std::string_view("XYZxyz").find(axes[i]);
        if (axis < 6)
          vector[axis % 3] = (axis < 3 ? 1 : -1) * entry.Integer(first + i) / divisors[i];
      }
    }
  }
}

// A packet holds whatever has come in by its end, so its samples' times jitter. The sensor's own
// rate is steady, so one line through all the packets' ends gives better ones.
ImuStreams::Stream StreamOf(const std::vector<DataPacket>& packets, std::string_view key) {
  std::vector<Eigen::Vector3d> vectors;
  std::vector<Eigen::Vector2d> ends;  // The count so far, and the time.
  for (const DataPacket& packet : packets) {
    const std::size_t before = vectors.size();
    // The camera is the first device. A drone may follow it.
    for (const GpmfEntry& device : EntriesOf(packet.bytes)) {
      if (device.key != "DEVC" || vectors.size() > before) continue;
      for (const GpmfEntry& stream : EntriesOf(device.bytes)) {
        if (stream.key == "STRM") ReadVectors(stream.bytes, key, vectors);
      }
    }
    if (vectors.size() == before) continue;
    if (ends.empty()) ends.emplace_back(0, packet.start_s);
    ends.emplace_back(vectors.size(), packet.end_s);
  }
  if (ends.empty()) return {};
  Eigen::Vector2d mean = Eigen::Vector2d::Zero();
  for (const Eigen::Vector2d& end : ends) mean += end / ends.size();
  Eigen::Vector2d moments = Eigen::Vector2d::Zero();
  for (const Eigen::Vector2d& end : ends) moments += (end.x() - mean.x()) * (end - mean);
  const double step_s = moments.y() / moments.x();
  ImuStreams::Stream stream;
  for (std::size_t i = 0; i < vectors.size() && step_s > 0; ++i)
    stream.emplace_back(mean.y() + (static_cast<double>(i) - mean.x()) * step_s, vectors[i]);
  return stream;
}

}  // namespace

std::vector<ImuSample> ImuOfGpmf(const std::vector<DataPacket>& packets) {
  return ImuStreams{StreamOf(packets, "GYRO"), StreamOf(packets, "ACCL")}.Samples();
}

}  // namespace flowslam
