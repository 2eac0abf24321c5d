#pragma once

#include <functional>

#include "level_matcher.h"

namespace flowslam::dcflow {

struct SearchRequest {
  const FeaturePyramid& first;
  const FeaturePyramid& second;
  cv::Size image;
  int step = 1;           ///< Cells between the nodes of the finest level.
  bool thorough = false;  ///< Spends many times as long to find small things that move far.
  int reach_px = 0;
  Penalties penalties;
  FlowField predicted;  ///< Its flow may be empty.
  /// The epipolar term for the fine levels, given the flow of the coarse ones.
  std::function<EpipolarTerm(const FlowField& rough)> guide;
};

struct SearchResult {
  FlowField field;
  CostSlices slices;
};

/// Matches two pyramids both ways, from coarse to fine. Only the coarsest level searches the whole
/// reach; the others search a small window round the level above, so the full volume never exists.
class PyramidSearch {
 public:
  SearchResult Run(const SearchRequest& request);

 private:
  LevelMatcher forward_;
  LevelMatcher backward_;
};

}  // namespace flowslam::dcflow
