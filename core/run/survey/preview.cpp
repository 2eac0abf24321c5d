#include "survey/preview.h"

#include <opencv2/imgproc.hpp>

#include "images/image_file.h"

namespace flowslam {

bool CanPreview(const Sequence& sequence) {
  const Dataset& dataset = sequence.Files();
  std::error_code error;
  return !dataset.IsLive() && (std::filesystem::is_directory(dataset.path, error) ||
                               std::filesystem::is_regular_file(dataset.path, error));
}

Preview::Preview(const Sequence& sequence, int max_side_px, int max_frames,
                 const std::atomic<int>* stop)
    : source_(sequence.ReadAgain()),
      stored_size_(sequence.OriginalSize()),
      size_(ShrunkToFit(stored_size_, max_side_px)),
      frames_left_(max_frames),
      stop_(stop) {}

std::optional<Frame> Preview::Next(int step) {
  for (; step > 1; --step, --frames_left_) source_->Skip();
  return NextFrom(-std::numeric_limits<double>::infinity());
}

std::optional<Frame> Preview::NextFrom(double time_s) {
  while (frames_left_-- > 0 && !Stopped()) {
    const std::optional<RawFrame> raw = source_->Next();
    if (!raw) break;
    if (raw->image.size() != stored_size_ || Seconds(raw->time) < time_s) continue;
    Frame frame{raw->index, Seconds(raw->time)};
    cv::resize(FrameFromImage(to_bytes_(raw->image)).grey, frame.grey, size_, 0, 0, cv::INTER_AREA);
    return frame;
  }
  return {};
}

}  // namespace flowslam
