#include "tests/benchmarks/benchmarks.h"
#include "tests/support/sensor_runs.h"

namespace flowslam::testing {
namespace {

/// NaN for a figure that the summary does not give.
double FigureAt(const MeasuredRun& run, const std::string& pointer) {
  const nlohmann::json value =
      run.summary.value(nlohmann::json::json_pointer(pointer), nlohmann::json());
  return value.is_number() ? value.get<double>() : NAN;
}

std::string Claim(const MeasuredRun& run) {
  return fmt::format("{}, {:.1f}", run.summary.at("metric") == true ? "Yes" : "No",
                     FigureAt(run, "/metres_sigma_percent"));
}

void AddLiveStarts(const Path& data, const Words& with_imu) {
  const Words with_calibration{"--imu-calib", data / "imu/euroc_mh05.imu_from_camera.txt"};
  ResultsTable table("imu-live", {"First frame", "Metres after (s)", "Live ATE (m)",
                                  "With `--imu-calib`: after (s)", "Live ATE (m)"});
  for (const std::string first : {"0", "40", "100", "200"}) {
    const auto cells = [&](const Words& more) {
      const MeasuredRun run(data / "euroc_mh05", with_imu + Words{"--frames", first + ":"} + more);
      return fmt::format("{:.1f} | {:.3f}",
                         ScoreSensedRun(run, Eigen::Vector3d::UnitZ()).first_metres_s,
                         run.LiveScore("ate_m"));
    };
    table.Add("{} | {} | {}", first, cells({}), cells(with_calibration));
  }
}

}  // namespace

void BenchmarkSensors(const Path& data) {
  const TemporaryFolder folder;
  const auto imu = [&](const std::string& name) {
    return Words{"--imu", data / "imu" / (name + ".csv")};
  };
  const Words aerial{"--config", "aerial"};
  ResultsTable table("imu", {"Sequence", "Metres claimed, to (%)", "Error of scale (%)", "ATE (m)",
                             "Pieces", "Clock (ms)", "Error of mounting (deg)"});
  const auto add = [&](const std::string& name, const MeasuredRun& run,
                       const std::string& mounting) {
    const bool has_truth = run.summary.contains("score");
    table.Add(
        "{} | {} | {} | {} | {} | {} | {}", name, Claim(run),
        Figure(has_truth ? ScoreSensedRun(run, Eigen::Vector3d::UnitZ()).scale_percent : NAN, 1),
        Metres(run.summary.at("metric") == true ? run.Score("ate_m") : NAN), run.Count("segments"),
        Figure(1000 * FigureAt(run, "/imu/time_offset_s"), 1),
        Figure(mounting.empty() ? NAN : MountingErrorDeg(run, data / "imu" / mounting), 2));
  };
  const MeasuredRun plain(data / "euroc_mh05", aerial);
  const MeasuredRun flight(data / "euroc_mh05", aerial + imu("euroc_mh05"));
  add("`euroc_mh05`", flight, "euroc_mh05.imu_from_camera.txt");
  add("The same with a black second",
      {WithBlackSecond(data / "euroc_mh05", folder / "black"), aerial + imu("euroc_mh05")},
      "euroc_mh05.imu_from_camera.txt");
  const MeasuredRun drive(data / "kitti/sequences/00", kLoopsOff + imu("kitti_00"));
  add("KITTI 00, `default`, loops off", drive, "kitti_00.imu_from_camera.txt");
  add("KITTI 04, `default`", {data / "kitti/sequences/04", imu("kitti_04")}, "");
  add("`room`", {data / "room", imu("room"), Failure::kIsMeasured}, "room.camchain.yaml");
  add("`gopro/karma.mp4`", {data / "gopro/karma.mp4", {"--imu", "auto"}, Failure::kIsMeasured}, "");
  AddLiveStarts(data, aerial + imu("euroc_mh05"));

  ResultsTable also("sensors-also", {"Sequence", "Also"});
  also.Add(
      "`euroc_mh05` | Up is off by {:.2f} degrees. The run takes {:.2f} times as long as without "
      "the IMU",
      ScoreSensedRun(flight, Eigen::Vector3d::UnitZ()).up_deg,
      flight.outcome.seconds / plain.outcome.seconds);
  also.Add("KITTI 00 | The drift in its own metres is {:.2f} %", drive.Score("t_rel_percent"));
  const SensedFootage pan = PanBetweenWalks();
  const RunLog log = pan.Run({pan.WithImu(folder)});
  const auto leg = [&](int i) {
    return pan.LengthRatio(log, kLegsOfPan.at(i).first, kLegsOfPan.at(i).second);
  };
  also.Add("A rendered pan between two walks | The legs have {:.3f} and {:.3f} of their lengths",
           leg(0), leg(1));
  const MeasuredRun survey(data / "beach_survey",
                           aerial + Words{"--gps", "auto", "--world", "enu"});
  also.Add(
      "`beach_survey --gps auto --world enu` | It is {:.2f} m from its fixes, with no alignment",
      DistanceFromFixesM(survey, data / "beach_survey"));
}

void BenchmarkMetresInterval(const Path& /*data*/) {
  constexpr int kRuns = 40;
  constexpr int kFrames = 60;
  Eigen::Array<double, kRuns, 1> errors;
  Eigen::Array<double, kRuns, 1> sigmas;
  for (int seed = 0; seed < kRuns; ++seed) {
    cv::RNG random(1000 + seed);
    const double start = random.uniform(0.0, 2000.0);
    const double pace = random.uniform(0.4, 1.3);
    SimulatedSensors sensors{.imu_noise = random.uniform(1.0, 4.0),
                             .imu_lag_s = random.uniform(-0.1, 0.1),
                             .seed = 1000 + seed};
    for (int axis = 0; axis < 3; ++axis)
      sensors.imu_mounting.at(axis) = random.uniform(-100.0, 100.0);
    const SensedFootage walk(
        SmallRoom(), kFrames, [=](double frame) { return SwayingWalk(start + pace * frame); },
        sensors);
    const TemporaryFolder folder;
    const RunLog log = walk.Run({walk.WithImu(folder)});
    errors[seed] = std::log(walk.LengthRatio(log, 0, kFrames - 1));
    sigmas[seed] = log.result.metres_sigma.value_or(NAN);
    fmt::print(stderr, "  walk {}: {:+.2f} % off, to {:.2f} %\n", seed, 100 * errors[seed],
               100 * sigmas[seed]);
  }
  ResultsTable table("metres-interval", {"Runs", "The 95 % interval holds the truth",
                                         "RMS error (%)", "RMS deviation (%)"});
  table.Add("{} | {} | {:.2f} | {:.2f}", kRuns, (errors.abs() < 1.96 * sigmas).count(),
            100 * std::sqrt(errors.square().mean()), 100 * std::sqrt(sigmas.square().mean()));
}

}  // namespace flowslam::testing
