#include <tbb/parallel_for.h>

#include "tests/benchmarks/benchmarks.h"
#include "tests/support/coverage.h"

namespace flowslam::testing {

void BenchmarkCovariance(const Path& /*data*/) {
  using Run = std::pair<std::string, Words>;
  const std::vector<std::pair<std::string, std::vector<Run>>> cases{
      {"street", {{"kitti", {}}, {"default", {}}}},
      {"highway", {{"kitti", {}}, {"default", {}}}},
      {"forest", {{"aerial", {"scale.camera_height_m=2"}}, {"aerial", {}}}}};
  PrintHeader({"Scene", "Preset", "Steps", "In the 95 % region (%)", "Median chi-square"});
  for (const auto& [name, runs] : cases) {
    const Scene scene = MakeScene(name);
    std::vector<Frame> frames(scene.world_from_camera.size());
    tbb::parallel_for(0, static_cast<int>(frames.size()), [&](int frame) {
      frames[frame] = {frame, frame / scene.fps, Render(scene, frame, frame).grey};
    });
    for (const auto& [preset, settings] : runs) {
      const Coverage coverage = MeasureCoverage(LoadConfig(preset, settings), scene, frames);
      fmt::print("| {} | `{}`{} | {} | {:.1f} | {:.1f} |\n", name, preset,
                 settings.empty() ? "" : ", with its height", coverage.steps, coverage.percent,
                 coverage.median_chi_square);
    }
  }
}

}  // namespace flowslam::testing
