#include "video/packet_receiver.h"

#include "flowslam/error.h"
#include "video/container.h"

namespace flowslam {
namespace {

using SteadyClock = std::chrono::steady_clock;

/// Picks the packets of the pictures. In some formats their track only appears after the sound's.
class PictureSelector {
 public:
  explicit PictureSelector(AVFormatContext& format)
      : format_(format),
        index_(av_find_best_stream(&format, AVMEDIA_TYPE_VIDEO, -1, -1, nullptr, 0)) {}

  /// Null for a packet of another track, or one before the first key frame.
  std::shared_ptr<const Track> TrackOf(const AVPacket& packet) {
    const AVStream& stream = *format_.streams[packet.stream_index];
    if (index_ < 0 && stream.codecpar->codec_type == AVMEDIA_TYPE_VIDEO) index_ = stream.index;
    if (stream.index != index_) return {};
    if (!track_ && (packet.flags & AV_PKT_FLAG_KEY) != 0)
      track_ = std::make_shared<const Track>(format_, stream);
    return track_;
  }

 private:
  AVFormatContext& format_;
  int index_;
  std::shared_ptr<const Track> track_;
};

/// When the packets of a file on a server are due.
class Pace {
 public:
  Moment DueOf(const AVPacket& packet, const Track& track) {
    constexpr double kLongestStepS = 5;  // A longer one is a jump of the stamps.
    const std::int64_t stamp = packet.dts != AV_NOPTS_VALUE ? packet.dts : packet.pts;
    const double stamp_s = track.tick_s * static_cast<double>(stamp);
    const double step_s = stamp_s - std::exchange(stamp_s_, stamp_s);
    if (!due_) due_ = SteadyClock::now();
    if (step_s > 0 && step_s < kLongestStepS)
      *due_ += std::chrono::duration_cast<Moment::duration>(std::chrono::duration<double>(step_s));
    return *due_;
  }

 private:
  double stamp_s_ = INFINITY;
  std::optional<Moment> due_;
};

/// What is wrong with the connection itself, whatever the format made of that: 0 if it is open, and
/// AVERROR_EOF if the sender closed it.
int ErrorOfConnection(const AVFormatContext& format, int error) {
  if (format.pb != nullptr && format.pb->error < 0) return format.pb->error;
  if (format.pb != nullptr && format.pb->eof_reached != 0) return AVERROR_EOF;
  return error == AVERROR_INVALIDDATA || error == AVERROR(EAGAIN) ? 0 : error;
}

}  // namespace

PacketReceiver::PacketReceiver(StreamAddress address, std::stop_token closing)
    : address_(std::move(address)), closing_(std::move(closing)) {
  reader_ = std::jthread([this, format = Connect()]() mutable {
    while (format && ReadToTheEnd(*format)) {
      format.reset();  // A camera may serve only one client.
      format = ConnectAgain();
    }
    queue_.Close();
  });
}

PacketReceiver::~PacketReceiver() { destroyed_ = true; }

void PacketReceiver::SleepUntil(Moment moment) const {
  while (SteadyClock::now() < moment && !IsClosing())
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
}

Owned<AVFormatContext> PacketReceiver::Connect() {
  const auto is_closing = [](void* self) {
    return static_cast<int>(static_cast<const PacketReceiver*>(self)->IsClosing());
  };
  return OpenStream(address_, {is_closing, this});
}

Owned<AVFormatContext> PacketReceiver::ConnectAgain() {
  constexpr std::chrono::milliseconds kPause(200);
  while (!IsClosing()) {
    SleepUntil(SteadyClock::now() + kPause);
    try {
      return Connect();
    } catch (const InputError&) {
      continue;  // Whoever waits for the frames decides when to give up.
    }
  }
  return {};
}

bool PacketReceiver::ReadToTheEnd(AVFormatContext& format) {
  // Finding the next part takes a try for each line of the bad one. After so many it is hopeless.
  constexpr int kMostFailures = 100'000;
  const bool is_download = format.pb != nullptr && avio_size(format.pb) > 0;
  PictureSelector selector(format);
  Pace pace;
  for (int failures = 0; !IsClosing();) {
    Owned<AVPacket> packet(av_packet_alloc());
    if (const int error = av_read_frame(&format, packet.get()); error < 0) {
      const int cause = ErrorOfConnection(format, error);
      // HTTP that states no length can only end by closing, which FFmpeg takes for an error.
      if (cause == AVERROR_EOF || (cause == AVERROR(EIO) && !is_download) || IsClosing()) break;
      const bool is_broken = cause != 0 || ++failures > kMostFailures;
      if (is_broken || failures == 1)
        NoteError(cause != 0 ? cause : error, is_broken && is_download);
      if (is_broken) return !is_download;
      continue;
    }
    failures = 0;
    const std::shared_ptr<const Track> track = selector.TrackOf(*packet);
    if (!track) continue;
    if (is_download) SleepUntil(pace.DueOf(*packet, *track));
    queue_.Push({std::move(packet), track, SteadyClock::now()});
  }
  return false;
}

void PacketReceiver::NoteError(int error, bool cut_download) {
  const std::scoped_lock lock(errors_mutex_);
  errors_ = {errors_.count + 1, DescribeFfmpegError(error), cut_download};
}

PacketReceiver::Errors PacketReceiver::ErrorsSoFar() const {
  const std::scoped_lock lock(errors_mutex_);
  return errors_;
}

}  // namespace flowslam
