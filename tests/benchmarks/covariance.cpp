#include <tbb/parallel_for.h>

#include "tests/benchmarks/benchmarks.h"
#include "tests/support/coverage.h"

namespace flowslam::testing {
namespace {

struct Run {
  std::string preset;
  Words settings;
};

/// A row for each run, with the first variation and then the second, which is held out.
void AddCoverage(ResultsTable& table, const std::string& name, const std::vector<Run>& runs) {
  Words cells(runs.size());
  for (const int variation : {1, 2}) {
    const Scene scene = MakeScene(name, 1, variation);
    std::vector<Frame> frames(scene.world_from_camera.size());
    tbb::parallel_for(0, static_cast<int>(frames.size()), [&](int frame) {
      frames[frame] = {frame, frame / scene.fps, Render(scene, frame, frame).grey};
    });
    for (std::size_t i = 0; i < runs.size(); ++i) {
      const Coverage coverage =
          MeasureCoverage(LoadConfig(runs[i].preset, runs[i].settings), scene, frames);
      cells[i] += fmt::format(" | {} | {:.1f} | {:.1f}", coverage.steps, coverage.percent,
                              coverage.median_chi_square);
    }
  }
  for (std::size_t i = 0; i < runs.size(); ++i) {
    table.Add("`{}` | `{}`{}{}", name, runs[i].preset,
              runs[i].settings.empty() ? "" : ", with its height", cells[i]);
  }
}

}  // namespace

void BenchmarkCovariance(const Path& /*data*/) {
  const Words figures{"In the region (%)", "Median chi-square"};
  ResultsTable table("covariance", Words{"Scene", "Preset", "Steps"} + figures +
                                       Words{"Held out: steps"} + figures);
  AddCoverage(table, "street", {{"kitti", {}}, {"default", {}}});
  AddCoverage(table, "highway", {{"kitti", {}}, {"default", {}}});
  AddCoverage(table, "forest", {{"aerial", {"scale.camera_height_m=2"}}, {"aerial", {}}});
}

}  // namespace flowslam::testing
