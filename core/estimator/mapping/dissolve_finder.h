#pragma once

#include <deque>

#include "graph/history.h"

namespace flowslam {

/// In a dissolve each frame is like the one before, so tracking may pass from one shot into the
/// other. Afterwards the camera seems to face the same spot as before, but sees something else.
class DissolveFinder {
 public:
  explicit DissolveFinder(const Camera& camera) : camera_(camera) {}

  /// Takes the history's latest node. If that ends a dissolve, this gives the last node before it.
  std::optional<int> Add(const History& history, const NewKeyframe& keyframe);

 private:
  struct View {
    int node = 0;
    cv::Mat1f outline;  ///< The picture's larger shapes, which blur and a slightly wrong pose keep.
    DepthMap depth;
  };

  const Camera camera_;
  std::deque<View> latest_;
};

}  // namespace flowslam
