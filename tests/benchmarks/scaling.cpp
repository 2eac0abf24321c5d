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
  fmt::print(
      "KITTI 00, frames 0 to 599: {:.1f} ms a frame on one thread and {:.1f} on two, {:.2f} times "
      "as fast.\n",
      one, two, one / two);
}

void BenchmarkLaps(const Path& /*data*/) {
  const TemporaryFolder folder;
  const int lap = MakeStreet(1).lap_frames;
  Succeed({"simulate", "street", "--laps", "10", "--no-dense-truth", "--out", folder / "street"});
  for (const std::string preset : {"kitti", "default"}) {
    const MeasuredRun one(folder / "street",
                          {"--config", preset, "--frames", fmt::format("0:{}", lap)});
    const MeasuredRun ten(folder / "street",
                          {"--config", preset, "--frames", fmt::format("0:{}", 10 * lap)});
    fmt::print(
        "With `{}`, ten laps of {} frames take {:.2f} times as long a frame as one. Memory grows "
        "from {:.0f} to "
        "{:.0f} MB, {:.1f} kB a frame.\n"
        "They close {} loops, of which {} are false, and the ATE is {:.3f} m against {:.3f} m "
        "live. The model grows from {} to {} points.\n",
        preset, lap, ten.Milliseconds() / one.Milliseconds(), one.outcome.peak_mb,
        ten.outcome.peak_mb, 1000 * (ten.outcome.peak_mb - one.outcome.peak_mb) / (9 * lap),
        ten.summary.at("accepted_loops").get<int>(), ten.CheckLoops().false_loops,
        ten.Score("ate_m"), ten.LiveScore("ate_m"), one.summary.at("map_points").dump(),
        ten.summary.at("map_points").dump());
  }
}

void BenchmarkOverheads(const Path& data) {
  const TemporaryFolder folder;
  const Path sequence = data / "kitti/sequences/04";

  // `graph` on a single vertex loads the default config and makes all six plugins, and no more.
  WriteFile(folder / "one.g2o", "VERTEX_SE3:QUAT 0 0 0 0 0 0 0 1\n");
  const double start = MedianSeconds({"--version"});
  const double loaded =
      MedianSeconds({"graph", folder / "one.g2o", "--force", "--out", folder / "out.g2o"});
  fmt::print(
      "Loading the default config and plugins takes {:.3f} s beyond the {:.3f} s of starting the "
      "process.\n",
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
  fmt::print("Reading a video of 100 frames peaks at {:.0f} MB, and one of 1000 at {:.0f} MB.\n",
             peak_mb[0], peak_mb[1]);

  // A second call does all that the first does, but for running the cells.
  WriteFile(folder / "study.yaml",
            "config: kitti\nsequences: [kitti/sequences/04]\nseeds: [0, 1]\n");
  const Words ablate{"ablate", folder / "study.yaml", "--data", data, "--out", folder / "study"};
  const double first = Succeed(ablate).seconds;
  const double runner = Succeed(ablate).seconds;
  fmt::print("The study runner takes {:.2f} s, which adds {:.1f} % to two cells on KITTI 04.\n",
             runner, 100 * runner / (first - runner));
}

}  // namespace flowslam::testing
