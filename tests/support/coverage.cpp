#include "tests/support/coverage.h"

#include "flowslam/statistics.h"

namespace flowslam::testing {

Coverage MeasureCoverage(const Config& config, const Scene& scene,
                         const std::vector<Frame>& frames) {
  Pipeline pipeline(config, scene.camera);
  std::vector<FrameResult> live;
  for (const Frame& frame : frames) {
    live.push_back(pipeline.Process(frame));
    live.back().depth = {};
    live.back().matches = {.reference = {live.back().matches.reference.index}};
  }

  struct Step {
    const FrameResult& frame;
    Eigen::Isometry3d estimate;
    Eigen::Isometry3d truth;
  };
  std::vector<Step> steps;
  std::vector<double> factors;
  for (std::size_t i = 0; i < live.size(); ++i) {
    if (live[i].status != FrameStatus::kTracked) continue;
    const int reference = live[i].matches.reference.index;
    const Step& step = steps.emplace_back(
        Step{live[i], live[i].world_from_camera.inverse() * live[reference].world_from_camera,
             scene.world_from_camera[i].inverse() * scene.world_from_camera[reference]});
    if (!live[i].metric) {
      factors.push_back(step.estimate.translation().norm() / step.truth.translation().norm());
    }
  }

  const double factor = Median(factors);
  std::vector<double> chi_squares;
  for (const auto& [frame, estimate, truth] : steps) {
    const Vector6d error =
        MotionError(estimate, ScaleTranslation(truth, frame.metric ? 1 : factor));
    chi_squares.push_back(error.dot(frame.covariance.ldlt().solve(error)));
  }
  const auto inside = std::count_if(chi_squares.begin(), chi_squares.end(),
                                    [](double value) { return value < kChiSquare95; });
  return {static_cast<int>(steps.size()),
          100 * static_cast<double>(inside) / static_cast<double>(steps.size()),
          Median(chi_squares)};
}

}  // namespace flowslam::testing
