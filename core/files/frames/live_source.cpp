#include "frames/live_source.h"

#include <fmt/core.h>

#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "datasets/camera_device.h"
#include "video/video_decoder.h"

namespace flowslam {
namespace {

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

  void Skip() override { Next(); }
  int ExpectedCount() const override { return 0; }

  double PixelAspect() const override {
    const std::scoped_lock lock(mutex_);
    return pixel_aspect_;
  }

  std::string Truncation() const override {
    if (!stalled_) return "";
    return fmt::format("{} stalled: no frame came for {} s (input.stall_s), so the run ends here",
                       name_, stall_s_);
  }

 private:
  using Clock = std::chrono::steady_clock;

  void OpenAndReceive(const Dataset& dataset, const InputOptions& options,
                      const std::stop_token& closing) {
    std::exception_ptr failure;
    try {
      if (dataset.url.empty()) {
        Receive(CameraDevice(dataset.path, CaptureSize(dataset, options), closing));
      } else {
        Receive(VideoDecoder(dataset.url, closing));
      }
    } catch (...) {
      failure = std::current_exception();
    }
    const std::scoped_lock lock(mutex_);
    failure_ = failure;
    ended_ = true;
    changed_.notify_one();
  }

  template <typename Pictures>
  void Receive(Pictures&& pictures) {
    for (int index = 0; index < range_.end && pictures.Advance(); ++index) {
      RawFrame frame{.index = index,
                     .time = pictures.Time(),
                     .name = fmt::format("frame {} of {}", index, name_),
                     .arrival = Clock::now()};
      if (range_.Selects(index)) frame.image = pictures.Image();
      const std::scoped_lock lock(mutex_);
      ++received_;
      last_arrival_ = Clock::now();
      pixel_aspect_ = pictures.PixelAspect();
      if (range_.Selects(index)) newest_ = std::move(frame);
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
  std::optional<RawFrame> newest_;
  int received_ = 0;
  Clock::time_point last_arrival_ = Clock::now();
  double pixel_aspect_ = 1;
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
