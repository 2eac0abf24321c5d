#include "disk/output_file.h"
#include "flowslam/statistics.h"
#include "tests/benchmarks/benchmarks.h"

namespace flowslam::testing {
namespace {

double MedianSeconds(const Words& arguments) {
  std::vector<double> seconds(7);
  for (double& one : seconds) one = Succeed(arguments).seconds;
  return Median(seconds);
}

}  // namespace

void BenchmarkThreads(const Path& data) {
  const auto run = [&](const char* threads) {
    return MeasuredRun(data / "kitti/sequences/00",
                       {"--config", "kitti", "--frames", "0:600", "--threads", threads})
        .Milliseconds();
  };
  std::vector<double> on_one;
  std::vector<double> on_two;
  for (int repeat = 0; repeat < 3; ++repeat) {
    on_one.push_back(run("1"));
    on_two.push_back(run("2"));
  }
  const double one = Median(on_one);
  const double two = Median(on_two);
  ResultsTable("threads", {"One thread (ms a frame)", "Two threads", "Times as fast"})
      .Add("{:.1f} | {:.1f} | {:.2f}", one, two, one / two);
}

void BenchmarkLaps(const Path& /*data*/) {
  const TemporaryFolder folder;
  const int lap = MakeStreet(1).lap_frames;
  Succeed({"simulate", "street", "--laps", "10", "--no-dense-truth", "--out", folder / "street"});
  ResultsTable table("laps", {"Preset", "Time a frame, against one lap", "More memory a frame (kB)",
                              "Loops", "False", "Growth of the model (%)"});
  for (const std::string preset : {"kitti", "default"}) {
    const MeasuredRun one(folder / "street",
                          {"--config", preset, "--frames", fmt::format("0:{}", lap)});
    const MeasuredRun ten(folder / "street",
                          {"--config", preset, "--frames", fmt::format("0:{}", 10 * lap)});
    table.Add("`{}` | {:.2f} | {:.1f} | {} | {} | {:.1f}", preset,
              ten.Milliseconds() / one.Milliseconds(),
              1000 * (ten.outcome.peak_mb - one.outcome.peak_mb) / (9 * lap),
              ten.Count("accepted_loops"), ten.CheckLoops().false_loops,
              100.0 * ten.Count("map_points") / one.Count("map_points") - 100);
  }
}

void BenchmarkOverheads(const Path& data) {
  const TemporaryFolder folder;
  const Path sequence = data / "kitti/sequences/04";
  ResultsTable table("overheads", {"What", "Figure"});

  // `graph` on a single vertex loads the default config and makes all its plugins, and no more.
  WriteFile(folder / "one.g2o", "VERTEX_SE3:QUAT 0 0 0 0 0 0 0 1\n");
  const double start = MedianSeconds({"--version"});
  const double loaded =
      MedianSeconds({"graph", folder / "one.g2o", "--force", "--out", folder / "out.g2o"});
  table.Add(
      "Loading the default config and plugins | {:.2f} s, beyond the {:.2f} s of starting the "
      "process",
      loaded - start, start);

  // Only the last ten frames are tracked, so that it is the reading that differs.
  std::array<double, 2> peak_mb{};
  for (const int frames : {100, 1000}) {
    WriteVideo(folder / "video.avi", std::vector(frames, sequence / "image_0/000000.png"));
    peak_mb[frames / 1000] =
        MeasuredRun(folder / "video.avi", {"--calib", sequence / "calib.txt", "--frames",
                                           fmt::format("{}:", frames - 10)})
            .outcome.peak_mb;
  }
  table.Add(
      "Reading a video of 1,000 frames against one of 100 | {:.0f} MB against {:.0f} MB at the "
      "peak",
      peak_mb[1], peak_mb[0]);

  // A second call does all that the first does, but for running the cells.
  WriteFile(folder / "study.yaml",
            "config: kitti\nsequences: [kitti/sequences/04]\nseeds: [0, 1]\n");
  const Words ablate{"ablate", folder / "study.yaml", "--data", data, "--out", folder / "study"};
  const double first = Succeed(ablate).seconds;
  const double runner = Succeed(ablate).seconds;
  table.Add("The study runner, on two cells of KITTI 04 | Adds {:.1f} s, or {:.1f} %", runner,
            100 * runner / (first - runner));
}

}  // namespace flowslam::testing
