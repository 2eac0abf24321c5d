#include <tbb/parallel_for.h>

#include "tests/benchmarks/benchmarks.h"
#include "tests/support/coverage.h"

namespace flowslam::testing {
namespace {

struct Run {
  std::string preset;
  Words settings;
};

void PrintCoverage(const std::string& name, int variation, const std::vector<Run>& runs) {
  const Scene scene = MakeScene(name, 1, variation);
  std::vector<Frame> frames(scene.world_from_camera.size());
  tbb::parallel_for(0, static_cast<int>(frames.size()), [&](int frame) {
    frames[frame] = {frame, frame / scene.fps, Render(scene, frame, frame).grey};
  });
  for (const auto& [preset, settings] : runs) {
    const Coverage coverage = MeasureCoverage(LoadConfig(preset, settings), scene, frames);
    fmt::print("| {} | {} | `{}`{} | {} | {:.1f} | {:.1f} |\n", name, variation, preset,
               settings.empty() ? "" : ", with its height", coverage.steps, coverage.percent,
               coverage.median_chi_square);
  }
}

}  // namespace

void BenchmarkCovariance(const Path& /*data*/) {
  PrintHeader(
      {"Scene", "Variation", "Preset", "Steps", "In the 95 % region (%)", "Median chi-square"});
  for (const int variation : {1, 2}) {
    PrintCoverage("street", variation, {{"kitti", {}}, {"default", {}}});
    PrintCoverage("highway", variation, {{"kitti", {}}, {"default", {}}});
    PrintCoverage("forest", variation, {{"aerial", {"scale.camera_height_m=2"}}, {"aerial", {}}});
  }
}

}  // namespace flowslam::testing
