#include "frames/live_source.h"

#include <fmt/format.h>

#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "datasets/camera_device.h"
#include "video/stream_decoder.h"

namespace flowslam {
namespace {

std::shared_ptr<LivePictures> OpenPictures(const Dataset& dataset, const InputOptions& options,
                                           const std::stop_token& closing) {
  if (dataset.url.empty()) return OpenCameraPictures(dataset, options, closing);
  return OpenStreamPictures({dataset.url, options.check_certificate, options.certificates},
                            options.deinterlace, closing);
}

class LiveSource : public FrameSource {
 public:
  LiveSource(const Dataset& dataset, const InputOptions& options, const std::atomic<int>* stop)
      : name_(dataset.path),
        range_(FrameRange::Parse(options.frames)),
        stall_s_(options.stall_s),
        stop_(stop),
        receiver_([this, dataset, options](const std::stop_token& closing) {
          OpenAndReceive(dataset, options, closing);
        }) {}

  std::optional<RawFrame> Next() override {
    const std::optional<NumberedPicture> newest = WaitForNewest();
    if (!newest) return {};
    const auto& [index, picture] = *newest;
    return RawFrame{.index = index,
                    .time = picture.time,
                    .name = fmt::format("frame {} of {}", index, name_),
                    .image = picture.image(),
                    .arrival = picture.arrival,
                    .is_one_field = picture.is_one_field};
  }

  void Skip() override { WaitForNewest(); }
  int ExpectedCount() const override { return 0; }

  SourceNotes Notes() const override {
    const std::scoped_lock lock(mutex_);
    SourceNotes notes = pictures_ ? pictures_->Notes() : SourceNotes();
    if (!stalled_) return notes;
    notes.stalled = true;
    notes.truncation =
        fmt::format("{} stalled: no frame came for {} s (input.stall_s), so the run ends here",
                    name_, stall_s_);
    return notes;
  }

 private:
  using Clock = std::chrono::steady_clock;
  using NumberedPicture = std::pair<int, Picture>;

  std::optional<NumberedPicture> WaitForNewest() {
    constexpr std::chrono::milliseconds kPollPeriod(50);  // A signal cannot wake a condition.
    std::unique_lock lock(mutex_);
    while (!newest_ && !ended_ && !stalled_ && (stop_ == nullptr || *stop_ == 0)) {
      changed_.wait_for(lock, kPollPeriod);
      stalled_ = Clock::now() - last_arrival_ > std::chrono::duration<double>(stall_s_);
    }
    if (newest_) return std::exchange(newest_, {});
    if (failure_) std::rethrow_exception(failure_);
    if (received_ == 0) {
      throw InputError(fmt::format(
          "{} sent no frame{}; check that it is running, or wait longer with --set input.stall_s=N",
          name_, stalled_ ? fmt::format(" in {} s", stall_s_) : ""));
    }
    return {};
  }

  void OpenAndReceive(const Dataset& dataset, const InputOptions& options,
                      const std::stop_token& closing) {
    std::exception_ptr failure;
    try {
      Receive(OpenPictures(dataset, options, closing));
    } catch (...) {
      failure = std::current_exception();
    }
    const std::scoped_lock lock(mutex_);
    failure_ = failure;
    ended_ = true;
    changed_.notify_one();
  }

  void Receive(const std::shared_ptr<LivePictures>& pictures) {
    for (int index = 0; index < range_.end; ++index) {
      std::optional<Picture> picture = pictures->Next();
      if (!picture) break;
      index += picture->skipped_before;
      const std::scoped_lock lock(mutex_);
      pictures_ = pictures;
      ++received_;
      last_arrival_ = Clock::now();
      if (range_.Selects(index)) newest_ = {index, std::move(*picture)};
      changed_.notify_one();
    }
  }

  const std::string name_;
  const FrameRange range_;
  const double stall_s_;
  const std::atomic<int>* stop_;
  bool stalled_ = false;

  // The mutex guards what the receiver writes.
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::shared_ptr<LivePictures> pictures_;
  std::optional<NumberedPicture> newest_;
  int received_ = 0;
  Clock::time_point last_arrival_ = Clock::now();
  bool ended_ = false;
  std::exception_ptr failure_;

  std::jthread receiver_;  ///< Last, so that it is stopped before the others are destroyed.
};

}  // namespace

std::unique_ptr<FrameSource> OpenLiveFrames(const Dataset& dataset, const InputOptions& options,
                                            const std::atomic<int>* stop) {
  return std::make_unique<LiveSource>(dataset, options, stop);
}

}  // namespace flowslam
