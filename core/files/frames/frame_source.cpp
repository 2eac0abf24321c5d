#include "frames/frame_source.h"

#include <fmt/format.h>

#include "images/ros_image.h"
#include "times/rising_times.h"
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
  VideoSource(const Dataset& dataset, const FrameRange& range)
      : name_(dataset.path), range_(range), decoder_(dataset.recording) {}

  std::optional<RawFrame> Next() override {
    const std::optional<Picture> picture = NextInRange();
    if (!picture) return {};
    return RawFrame{.index = index_,
                    .time = picture->time,
                    .name = fmt::format("frame {} of {}", index_, name_),
                    .image = picture->image(),
                    .is_one_field = picture->is_one_field};
  }

  void Skip() override { NextInRange(); }
  int ExpectedCount() const override { return range_.CountWithin(decoder_.ExpectedCount()); }
  SourceNotes Notes() const override { return decoder_.Notes(); }

 private:
  std::optional<Picture> NextInRange() {
    while (index_ + 1 < range_.end) {
      std::optional<Picture> picture = decoder_.Next();
      if (!picture || range_.Selects(++index_)) return picture;
    }
    return {};
  }

  std::string name_;
  FrameRange range_;
  VideoDecoder decoder_;
  int index_ = -1;
};

class BagSource : public FrameSource {
 public:
  BagSource(const Dataset& dataset, const FrameRange& range)
      : dataset_(dataset), range_(range), cursor_(dataset.bag.read_from_start()) {}

  std::optional<RawFrame> Next() override {
    const std::optional<BagImage> message = NextInRange();
    if (!message) return {};
    const Nanoseconds time = times_.Next(message->time, index_);
    const std::string name =
        fmt::format("frame {} of {} in {}", index_, dataset_.bag.topic, dataset_.path.string());
    return RawFrame{.index = index_,
                    .time = time,
                    .name = name,
                    .image = DecodeRosImage(*message, name),
                    .time_shift = time - message->time};
  }

  void Skip() override {
    if (const std::optional<BagImage> message = NextInRange()) times_.Next(message->time, index_);
  }

  int ExpectedCount() const override { return range_.CountWithin(dataset_.bag.count); }
  SourceNotes Notes() const override {
    return {.warnings = times_.Warnings(dataset_.bag.topic), .truncation = damage_};
  }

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
  RisingTimes times_;
  int index_ = -1;
  std::string damage_;
};

}  // namespace

std::unique_ptr<FrameSource> OpenStoredFrames(const Dataset& dataset, const FrameRange& range) {
  if (dataset.layout == "video") return std::make_unique<VideoSource>(dataset, range);
  if (dataset.layout == "ROS bag") return std::make_unique<BagSource>(dataset, range);
  return std::make_unique<ImageSource>(dataset, range);
}

}  // namespace flowslam
