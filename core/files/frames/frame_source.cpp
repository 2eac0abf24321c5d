#include "frames/frame_source.h"

#include <fmt/core.h>

#include "images/ros_image.h"
#include "video/video_decoder.h"

namespace flowslam {
namespace {

class ImageSource : public FrameSource {
 public:
  ImageSource(const Dataset& dataset, const FrameRange& range) : dataset_(dataset), range_(range) {}

  std::optional<RawFrame> Next() override {
    if (given_ == ExpectedCount()) return {};
    const int index = range_.first + range_.step * given_++;
    return RawFrame{index, dataset_.times[index], dataset_.images[index],
                    DecodePhoto(dataset_.images[index], dataset_.orientation)};
  }

  void Skip() override { given_ = std::min(given_ + 1, ExpectedCount()); }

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
      : file_(file), range_(range), decoder_(file) {}

  std::optional<RawFrame> Next() override {
    if (!AdvanceInRange()) return {};
    return RawFrame{index_, decoder_.Time(), fmt::format("frame {} of {}", index_, file_),
                    decoder_.Image()};
  }

  void Skip() override { AdvanceInRange(); }

  int ExpectedCount() const override { return range_.CountWithin(decoder_.ExpectedCount()); }
  double PixelAspect() const override { return decoder_.PixelAspect(); }

  std::string Truncation() const override {
    const std::string sign = ended_ ? decoder_.SignOfTruncation() : "";
    return sign.empty() ? ""
                        : fmt::format("{} is truncated or damaged: {}; copy it again", file_, sign);
  }

 private:
  bool AdvanceInRange() {
    while (index_ + 1 < range_.end && !ended_) {
      ended_ = !decoder_.Advance();
      ++index_;
      if (range_.Selects(index_)) return !ended_;
    }
    return false;
  }

  std::string file_;
  FrameRange range_;
  VideoDecoder decoder_;
  int index_ = -1;
  bool ended_ = false;
};

class BagSource : public FrameSource {
 public:
  BagSource(const Dataset& dataset, const FrameRange& range)
      : dataset_(dataset), range_(range), cursor_(dataset.bag.read_from_start()) {}

  std::optional<RawFrame> Next() override {
    const std::optional<BagImage> message = NextInRange();
    if (!message) return {};
    const std::string name =
        fmt::format("frame {} of {} in {}", index_, dataset_.bag.topic, dataset_.path.string());
    return RawFrame{index_, message->time, name, DecodeRosImage(*message, name)};
  }

  void Skip() override { NextInRange(); }
  int ExpectedCount() const override { return range_.CountWithin(dataset_.bag.count); }
  std::string Truncation() const override { return damage_; }

 private:
  std::optional<BagImage> NextInRange() {
    try {
      while (index_ + 1 < range_.end && damage_.empty()) {
        std::optional<BagImage> message = cursor_();
        if (!message || range_.Selects(++index_)) return message;
      }
    } catch (const InputError& error) {
      damage_ = error.what();
    }
    return {};
  }

  const Dataset& dataset_;
  FrameRange range_;
  BagCursor cursor_;
  int index_ = -1;
  std::string damage_;
};

class HalfSource : public FrameSource {
 public:
  HalfSource(std::unique_ptr<FrameSource> whole, const std::string& half)
      : whole_(std::move(whole)),
        is_stacked_(half == "top" || half == "bottom"),
        is_second_(half == "right" || half == "bottom") {}

  std::optional<RawFrame> Next() override {
    std::optional<RawFrame> frame = whole_->Next();
    if (!frame || frame->image.empty()) return frame;
    const cv::Mat stored = frame->image;
    const cv::Size half = is_stacked_ ? cv::Size(stored.cols, stored.rows / 2)
                                      : cv::Size(stored.cols / 2, stored.rows);
    frame->image = stored({{}, half}).clone();
    frame->other_half = stored({cv::Point(stored.size() - half), half}).clone();
    if (is_second_) std::swap(frame->image, frame->other_half);
    return frame;
  }

  void Skip() override { whole_->Skip(); }
  int ExpectedCount() const override { return whole_->ExpectedCount(); }
  double PixelAspect() const override { return whole_->PixelAspect(); }
  std::string Truncation() const override { return whole_->Truncation(); }

 private:
  std::unique_ptr<FrameSource> whole_;
  bool is_stacked_;
  bool is_second_;
};

std::unique_ptr<FrameSource> OpenWholeFrames(const Dataset& dataset, const FrameRange& range) {
  if (dataset.layout == "video") return std::make_unique<VideoSource>(dataset.path, range);
  if (dataset.layout == "ROS bag") return std::make_unique<BagSource>(dataset, range);
  return std::make_unique<ImageSource>(dataset, range);
}

}  // namespace

std::unique_ptr<FrameSource> InHalves(std::unique_ptr<FrameSource> frames, const Dataset& dataset) {
  if (dataset.half.empty()) return frames;
  return std::make_unique<HalfSource>(std::move(frames), dataset.half);
}

std::unique_ptr<FrameSource> OpenFrames(const Dataset& dataset, const FrameRange& range) {
  return InHalves(OpenWholeFrames(dataset, range), dataset);
}

}  // namespace flowslam
