#include "pipeline/frame_intake.h"

#include <opencv2/core.hpp>

namespace flowslam {

PreparedFrame FrameIntake::Take(PreparedFrame prepared) {
  Frame& frame = prepared.frame;
  frame = Clone(frame);
  index_ = frame.index == given_index_ ? index_ + 1 : frame.index;
  given_index_ = frame.index;
  frame.index = index_;
  if (frame.mask.empty()) return prepared;

  if (frame.mask.size() != mask_.size() || cv::norm(frame.mask, mask_, cv::NORM_INF) > 0) {
    mask_ = frame.mask;
  }
  frame.mask = mask_;
  return prepared;
}

Frame Clone(const Frame& frame) {
  return {frame.index,          frame.time_s,       frame.grey.clone(),
          frame.colour.clone(), frame.mask.clone(), frame.start_time_s};
}

DenseMatches Clone(const DenseMatches& matches) {
  return {Clone(matches.reference), matches.grid, matches.flow.clone(), matches.valid.clone(),
          matches.information.clone()};
}

}  // namespace flowslam
