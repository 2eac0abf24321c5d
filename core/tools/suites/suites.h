#pragma once

#include "calls/stages.h"
#include "flowslam/plugin_kinds.h"
#include "suites/fixtures.h"

namespace flowslam {

/// What a plugin did on ordinary input.
struct Trial {
  std::string outputs;  ///< As bytes, to compare two trials.
  std::vector<std::pair<std::string, double>> errors;
  double milliseconds = 0;

  void Record(const cv::Mat& values);
  void Record(std::span<const double> values);
  void Record(const Eigen::Isometry3d& pose) { Record({pose.data(), 16}); }
};

/// The tests of one interface. Both throw PluginError if the plugin breaks its contract.
struct Suite {
  Trial (*ordinary)(Stages& stages, const Clip& clip);
  void (*degenerate)(Stages& stages, const Clip& clip);
};

inline constexpr int kSuiteFrames = 6;
Suite SuiteOf(const Kind<Masker>& kind);
Suite SuiteOf(const Kind<MotionPrior>& kind);
Suite SuiteOf(const Kind<FlowEstimator>& kind);
Suite SuiteOf(const Kind<UncertaintyModel>& kind);
Suite SuiteOf(const Kind<FundamentalSolver>& kind);
Suite SuiteOf(const Kind<DepthSource>& kind);
Suite SuiteOf(const Kind<ScaleEstimator>& kind);
Suite SuiteOf(const Kind<Refiner>& kind);
Suite SuiteOf(const Kind<LoopCloser>& kind);

}  // namespace flowslam
