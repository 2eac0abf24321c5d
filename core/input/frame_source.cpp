#include "core/input/frame_source.h"

#include <fmt/core.h>

#include <opencv2/videoio.hpp>

#include "core/input/image_file.h"

namespace flowslam {
namespace {

class ImageSource : public FrameSource {
 public:
  ImageSource(const Dataset& dataset, const FrameRange& range) : dataset_(dataset), range_(range) {}

  std::optional<RawFrame> Next() override {
    if (given_ == ExpectedCount()) return {};
    const int index = range_.first + range_.step * given_++;
    return RawFrame{index, dataset_.times[index], dataset_.images[index],
                    DecodeImage(dataset_.images[index])};
  }

  int ExpectedCount() const override {
    return range_.CountWithin(static_cast<int>(dataset_.images.size()));
  }

 private:
  const Dataset& dataset_;
  FrameRange range_;
  int given_ = 0;
};

class VideoSource : public FrameSource {
 public:
  VideoSource(const std::filesystem::path& file, const FrameRange& range)
      : file_(file), range_(range), capture_(file_, cv::CAP_FFMPEG) {
    if (!capture_.isOpened()) {
      throw InputError(
          fmt::format("{} is not a video, or is truncated before its index; check that it plays, "
                      "or copy it again",
                      file_));
    }
    RequireImageWithinLimit(file, std::llround(capture_.get(cv::CAP_PROP_FRAME_WIDTH)),
                            std::llround(capture_.get(cv::CAP_PROP_FRAME_HEIGHT)));
    declared_ = static_cast<int>(std::clamp(capture_.get(cv::CAP_PROP_FRAME_COUNT), 0.0, 1e9));
    if (const double fps = capture_.get(cv::CAP_PROP_FPS); fps > 0) period_ms_ = 1000 / fps;
    // OpenCV before 4.7 reads the rotation tag anticlockwise, which inverts portrait videos.
    capture_.set(cv::CAP_PROP_ORIENTATION_AUTO, 0);
    const int sign = CV_VERSION_MAJOR == 4 && CV_VERSION_MINOR < 7 ? -1 : 1;
    quarter_turns_ = (sign * cvRound(capture_.get(cv::CAP_PROP_ORIENTATION_META) / 90) % 4 + 4) % 4;
  }

  std::optional<RawFrame> Next() override {
    while (grabbed_ < range_.end) {
      if (!capture_.grab()) {
        ended_ = true;
        return {};
      }
      // The last frames that a decoder flushes come without a time.
      const double time_ms = capture_.get(cv::CAP_PROP_POS_MSEC);
      time_ms_ = grabbed_ == 0 ? 0 : time_ms > time_ms_ ? time_ms : time_ms_ + period_ms_;
      const int index = grabbed_++;
      if (index < range_.first || (index - range_.first) % range_.step != 0) continue;
      RawFrame frame{
          index, std::llround(time_ms_ * 1e6), fmt::format("frame {} of {}", index, file_), {}};
      if (capture_.retrieve(frame.image) && quarter_turns_ > 0) {
        cv::rotate(frame.image, frame.image, quarter_turns_ - 1);
      }
      return frame;
    }
    return {};
  }

  int ExpectedCount() const override { return range_.CountWithin(declared_); }

  std::string Truncation() const override {
    // Some containers only estimate the count from the duration, and frame rates vary.
    const double missing =
        std::min<double>(declared_ - grabbed_, declared_ - time_ms_ / period_ms_ - 1);
    if (!ended_ || missing <= 2 + 0.005 * declared_) return "";
    return fmt::format(
        "{} is truncated or damaged: it ends after {} of its {} frames; copy it again", file_,
        grabbed_, declared_);
  }

 private:
  std::string file_;
  FrameRange range_;
  cv::VideoCapture capture_;
  int quarter_turns_ = 0;  ///< Clockwise.
  int declared_ = 0;
  int grabbed_ = 0;
  bool ended_ = false;
  double period_ms_ = 100;
  double time_ms_ = 0;
};

}  // namespace

std::unique_ptr<FrameSource> OpenFrames(const Dataset& dataset, const FrameRange& range) {
  if (dataset.layout == "video") return std::make_unique<VideoSource>(dataset.path, range);
  return std::make_unique<ImageSource>(dataset, range);
}

}  // namespace flowslam
