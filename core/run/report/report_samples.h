#pragma once

#include <deque>

#include "flowslam/pipeline.h"

namespace flowslam {

/// Chooses the three frames that a run's report shows. They are drawn once the run is over, since a
/// live run would drop frames meanwhile.
class ReportSamples {
 public:
  /// Takes each frame in turn. `expected` is the length of the run, or 0 if that is not known.
  void Offer(const Frame& frame, const FrameResult& result, int expected);

  std::vector<int> FrameIndices() const;
  std::vector<cv::Mat3b> Draw() const;

 private:
  struct Sample {
    int position = 0;  ///< In the run, from 1.
    Frame frame;
    FrameResult result;
  };

  bool IsDue(int expected) const;

  std::deque<Sample> samples_;
  int offered_ = 0;
};

}  // namespace flowslam
