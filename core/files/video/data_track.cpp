#include "video/data_track.h"

#include <fmt/format.h>

#include <span>

#include "flowslam/error.h"
#include "video/container.h"

namespace flowslam {

std::vector<DataPacket> ReadDataTrack(const std::filesystem::path& file, std::string_view tag,
                                      std::size_t max_packets, std::size_t max_bytes) {
  const Owned<AVFormatContext> format = OpenVideoFile(file);
  const AVStream* track = nullptr;
  for (AVStream* stream : std::span(format->streams, format->nb_streams)) {
    const bool is_wanted =
        track == nullptr && stream->codecpar->codec_tag == MKTAG(tag[0], tag[1], tag[2], tag[3]);
    if (is_wanted) track = stream;
    stream->discard = is_wanted ? AVDISCARD_NONE : AVDISCARD_ALL;
  }
  std::vector<DataPacket> packets;
  const Owned<AVPacket> packet(av_packet_alloc());
  for (std::size_t bytes = 0; track != nullptr && packets.size() < max_packets &&
                              av_read_frame(format.get(), packet.get()) >= 0;
       av_packet_unref(packet.get())) {
    if (packet->stream_index != track->index || packet->pts == AV_NOPTS_VALUE) continue;
    bytes += packet->size + sizeof(DataPacket);
    if (bytes > max_bytes) {
      throw InputError(
          fmt::format("{}: its {} track is over the limit of {} MB; cut the video into parts",
                      file.string(), tag, max_bytes >> 20));
    }
    const double tick_s = av_q2d(track->time_base);
    const double start_s = tick_s * static_cast<double>(packet->pts);
    packets.push_back({start_s,
                       start_s + tick_s * static_cast<double>(packet->duration),
                       {packet->data, packet->data + packet->size}});
  }
  return packets;
}

}  // namespace flowslam
