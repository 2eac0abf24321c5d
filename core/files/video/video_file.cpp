#include "video/video_file.h"

#include <fmt/format.h>

#include "flowslam/error.h"
#include "video/container.h"

namespace flowslam {
namespace {

/// FFmpeg plays a text file as a terminal would show it.
bool IsDrawnText(AVCodecID codec) {
  return codec == AV_CODEC_ID_ANSI || codec == AV_CODEC_ID_BINTEXT || codec == AV_CODEC_ID_XBIN ||
         codec == AV_CODEC_ID_IDF;
}

}  // namespace

VideoFile::VideoFile(const std::filesystem::path& file) : format_(OpenVideoFile(file)) {
  const int index = av_find_best_stream(format_.get(), AVMEDIA_TYPE_VIDEO, -1, -1, nullptr, 0);
  if (index < 0) RefuseAsNoVideo(file);
  stream_ = format_->streams[index];
  if (IsDrawnText(stream_->codecpar->codec_id)) {
    throw InputError(fmt::format("{} is not a video, but text; name a video or a folder of frames",
                                 file.string()));
  }
  track_ = std::make_shared<const Track>(*format_, *stream_);
}

int VideoFile::ExpectedCount() const {
  // A file that was cut without encoding it again still counts the pictures that it hides.
  const double seconds = std::max(0.0, static_cast<double>(format_->duration) / AV_TIME_BASE);
  const double by_time = track_->period_s > 0 ? std::round(seconds / track_->period_s) : 0;
  const auto by_count = static_cast<double>(stream_->nb_frames);
  return static_cast<int>(
      std::min({by_time > 0 ? by_time : by_count, by_count > 0 ? by_count : by_time, 1e9}));
}

Owned<AVPacket> VideoFile::NextPacket() {
  for (Owned<AVPacket> packet(av_packet_alloc());
       (read_error_ = av_read_frame(format_.get(), packet.get())) >= 0;
       av_packet_unref(packet.get())) {
    last_packet_is_cut_ = (packet->flags & AV_PKT_FLAG_CORRUPT) != 0;
    const std::int64_t stamp = packet->pts != AV_NOPTS_VALUE ? packet->pts : packet->dts;
    const double end_s = av_q2d(format_->streams[packet->stream_index]->time_base) *
                         (static_cast<double>(stamp) + static_cast<double>(packet->duration));
    any_end_s_ = std::max(any_end_s_, end_s);
    if (packet->stream_index != stream_->index) continue;
    own_end_s_ = std::max(own_end_s_, end_s);
    ++packets_;
    return packet;
  }
  return {};
}

std::pair<double, double> VideoFile::ActualAndDeclaredEndS() const {
  // The file's duration is that of its longest track, which may be the sound or a list of chapters.
  if (stream_->duration > 0)
    return {own_end_s_, track_->tick_s * static_cast<double>(stream_->duration)};
  return {any_end_s_, static_cast<double>(format_->duration) / AV_TIME_BASE};
}

bool VideoFile::IndexPointsPastTheEnd() const {
  const std::int64_t bytes = format_->pb != nullptr ? avio_size(format_->pb) : -1;
  const AVIndexEntry* last =
      avformat_index_get_entry(stream_, avformat_index_get_entries_count(stream_) - 1);
  return bytes > 0 && last != nullptr && last->pos + last->size > bytes;
}

std::string VideoFile::SignOfTruncation(int pictures) const {
  // A packet need not say how long it lasts.
  const double slack_s = 0.1 + 2 * std::max(track_->period_s, 0.1);
  const auto [end_s, declared_s] = ActualAndDeclaredEndS();
  const bool ends_early = format_->duration_estimation_method == AVFMT_DURATION_FROM_STREAM &&
                          packets_ != stream_->nb_frames && end_s > 0 &&
                          end_s + slack_s < declared_s;
  if (read_error_ == AVERROR_EOF && !last_packet_is_cut_ && !ends_early &&
      !IndexPointsPastTheEnd()) {
    return "";
  }
  if (stream_->nb_frames > pictures)
    return fmt::format("it ends after {} of its {} frames", pictures, stream_->nb_frames);
  return ends_early ? fmt::format("it ends after {:.1f} of its {:.1f} seconds", end_s, declared_s)
                    : fmt::format("it breaks off after {} frames", pictures);
}

}  // namespace flowslam
