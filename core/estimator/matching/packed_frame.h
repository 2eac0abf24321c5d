#pragma once

#include "flowslam/frame.h"
#include "flowslam/packed_view.h"

namespace flowslam {

/// A frame and its depth in little memory.
struct PackedFrame {
  Frame without_image;
  PackedView view;

  Frame Unpacked() const {
    Frame frame = without_image;
    frame.grey = view.Grey();
    return frame;
  }
};

/// `depth` may be empty.
inline PackedFrame PackFrame(const Frame& frame, const DepthMap& depth) {
  constexpr int kJpegQuality = 90;
  return {{frame.index, frame.time_s, {}, {}, frame.mask},
          PackView(frame.grey, depth, kJpegQuality)};
}

}  // namespace flowslam
