#include "video/stream_decoder.h"

#include <fmt/format.h>

#include "text/url.h"
#include "video/packet_receiver.h"
#include "video/picture_clock.h"
#include "video/track_decoder.h"

namespace flowslam {
namespace {

double SecondsBetween(Moment from, Moment to) {
  return std::chrono::duration<double>(to - from).count();
}

class StreamDecoder : public LivePictures {
 public:
  StreamDecoder(const StreamAddress& address, bool deinterlace, const std::stop_token& closing)
      : name_(WithoutPassword(address.url)),
        deinterlace_(deinterlace),
        receiver_(address, closing) {}

  std::optional<Picture> Next() override {
    while (decoder_ || StartDecoder()) {
      if (auto picture = decoder_->Next([&] { return NextPacket(); }))
        return Timed(std::move(*picture));
      decoder_.reset();
    }
    return {};
  }

  SourceNotes Notes() const override {
    constexpr double kNotableLagS = 1;
    const std::scoped_lock lock(notes_mutex_);
    SourceNotes notes = notes_;
    const auto [count, latest, cut_download] = receiver_.ErrorsSoFar();
    if (cut_download) {
      notes.truncation = fmt::format(
          "the download of {} broke off ({}); fetch the file, and run on that", name_, latest);
    } else if (count > 0) {
      notes.warnings.push_back(
          fmt::format("reading {} failed {}, last with '{}', so frames may be missing; check the "
                      "camera and the network",
                      name_, count == 1 ? "once" : fmt::format("{} times", count), latest));
    }
    if (all_skipped_ > 0 || worst_lag_s_ > kNotableLagS) {
      notes.warnings.push_back(fmt::format(
          "decoding fell behind {} by up to {:.1f} s, and skipped {} frames to catch up at key "
          "frames; send smaller pictures, or key frames more often",
          name_, worst_lag_s_, all_skipped_));
    }
    return notes;
  }

 private:
  /// A decoder serves until packets are skipped, or come on a new connection.
  bool StartDecoder() {
    if (!held_) held_ = receiver_.Next();
    if (!held_) return false;
    if (held_->track != track_) clock_.Restart();
    track_ = held_->track;
    skipped_ += std::exchange(held_->skipped_before, 0);
    decoder_ = std::make_unique<TrackDecoder>(
        track_, name_, TrackDecoder::Options{.deinterlace = deinterlace_, .is_live = true});
    return true;
  }

  Owned<AVPacket> NextPacket() {
    if (!held_) held_ = receiver_.Next();
    if (!held_ || held_->track != track_ || held_->skipped_before > 0) return {};
    arrival_ = held_->arrival;
    Owned<AVPacket> packet = std::move(held_->packet);
    held_.reset();
    return packet;
  }

  Picture Timed(Picture picture) {
    constexpr double kLeastStepS = 1e-6;  // Packets that were held up arrive together.
    const double step_s = SecondsBetween(std::exchange(arrival_before_, arrival_), arrival_);
    const double least_s =
        track_->has_times ? std::max(track_->period_s, kLeastStepS) : kLeastStepS;
    picture.time = clock_.TimeOf(decoder_->StampS(), std::max(step_s, least_s));
    picture.arrival = arrival_;
    picture.skipped_before = std::exchange(skipped_, 0);

    const std::scoped_lock lock(notes_mutex_);
    all_skipped_ += picture.skipped_before;
    worst_lag_s_ = std::max(worst_lag_s_, SecondsBetween(arrival_, Moment::clock::now()));
    notes_.pixel_aspect = decoder_->PixelAspect();
    notes_.is_spherical = track_->is_spherical;
    notes_.times_source = track_->has_times ? "the stream" : "the frames' arrival";
    return picture;
  }

  const std::string name_;
  const bool deinterlace_;
  PacketReceiver receiver_;
  std::optional<ReceivedPacket> held_;  ///< Received, and not yet decoded.
  std::shared_ptr<const Track> track_;
  std::unique_ptr<TrackDecoder> decoder_;
  PictureClock clock_;
  Moment arrival_;         ///< Of the latest packet that was decoded.
  Moment arrival_before_;  ///< Of the picture before.
  int skipped_ = 0;        ///< Since that picture.

  mutable std::mutex notes_mutex_;  ///< It guards these three.
  SourceNotes notes_;
  int all_skipped_ = 0;
  double worst_lag_s_ = 0;
};

}  // namespace

std::unique_ptr<LivePictures> OpenStreamPictures(const StreamAddress& address, bool deinterlace,
                                                 const std::stop_token& closing) {
  return std::make_unique<StreamDecoder>(address, deinterlace, closing);
}

}  // namespace flowslam
