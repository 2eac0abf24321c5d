// The targets on public data. FLOWSLAM_TEST_DATA names the folder that docs/results.md describes.
#include "flowslam/flow_pair.h"
#include "scores/trajectory_score.h"
#include "tests/checks.h"
#include "tests/support/hard_runs.h"
#include "tests/support/map_measurements.h"
#include "tests/support/sensor_runs.h"
#include "tests/support/sensor_truths.h"

namespace flowslam::testing {

static fs::path Data(const std::string& name = "") {
  const char* folder = std::getenv("FLOWSLAM_TEST_DATA");
  return folder == nullptr || *folder == '\0' ? fs::path() : fs::path(folder) / name;
}

static void CheckGoodWithin(const MeasuredRun& run, double ate_m) {
  CHECK(run.Score("ate_m") <= ate_m);
  CHECK_MESSAGE(run.Good(), run.summary.at("input").dump(), run.summary.at("health").dump());
}

TEST_SUITE("real data" * doctest::skip(Data().empty())) {
  TEST_CASE("KITTI 00 closes true loops, which lower its error") {
    for (const std::string preset : {"kitti", "default"}) {
      CAPTURE(preset);
      const MeasuredRun run(Data("kitti/sequences/00"), {"--config", preset});
      CHECK(run.summary.at("lost_frames") == 0);
      CHECK(run.Good());
      CHECK(run.summary.at("accepted_loops") > 0);
      CHECK(run.CheckLoops().false_loops == 0);
      CHECK(run.Score("ate_m") < run.LiveScore("ate_m"));
      CHECK(CorrectedLiveAte(run, Data("kitti/poses/00.txt")) < run.LiveScore("ate_m"));
      if (preset == "default") CHECK(run.LiveScore("t_rel_percent") <= 4);
      if (preset != "kitti") continue;
      CHECK(run.Score("t_rel_percent") <= 0.8);
      CHECK(run.Score("r_rel_deg_per_100m") <= 0.31);
      CHECK(run.Score("ate_m") <= 2);
      CHECK(run.LiveScore("t_rel_percent") <= 1.2);
    }
  }

  TEST_CASE("KITTI 03 and 04 drift little, and have no loops") {
    for (const std::string sequence : {"03", "04"}) {
      CAPTURE(sequence);
      const MeasuredRun run(Data("kitti/sequences/" + sequence), {"--config", "kitti"});
      CHECK(run.summary.at("accepted_loops") == 0);
      CHECK(run.Good());
      CHECK(run.Score("t_rel_percent") <= 0.9);
      CHECK(run.Score("r_rel_deg_per_100m") <= 0.2);
      CHECK(run.LiveScore("t_rel_percent") <= 1.2);
    }
  }

  TEST_CASE("a drone's IMU gives metres with no calibration, and bridges a black second") {
    const TemporaryFolder folder;
    const MeasuredRun run(WithBlackSecond(Data("euroc_mh05"), folder / "flight"),
                          {"--config", "aerial", "--imu", Data("imu/euroc_mh05.csv")});
    CHECK(run.summary.at("metric") == true);
    CHECK(run.Count("segments") == 1);
    CHECK(run.Score("ate_m") <= 0.08);
    CHECK(MountingErrorDeg(run, Data("imu/euroc_mh05.imu_from_camera.txt")) <= 0.5);
    CHECK(std::abs(run.summary.at("imu").at("time_offset_s").get<double>()) <= 0.002);
    CHECK(ScoreSensedRun(run, Eigen::Vector3d::UnitZ()).first_metres_s <= 5);
  }

  TEST_CASE("a depth camera and a second camera give metres") {
    for (const auto& [name, options, ate_m] :
         {std::tuple("corridor", Words{"--depth", "auto"}, 0.03),
          {"tum_fr1_rpy", {"--depth", "auto", "--frames", "0:60"}, 0.015},
          {"euroc_mh01", {"--right", "auto", "--config", "aerial", "--frames", "0:150"}, 0.008}}) {
      const MeasuredRun run(Data(name), options);
      CHECK(run.summary.at("score").at("alignment") == "se3");
      CheckGoodWithin(run, ate_m);
    }
  }

  TEST_CASE("a survey's photos are placed on the fixes in their EXIF") {
    const MeasuredRun run(Data("beach_survey"),
                          {"--config", "aerial", "--gps", "auto", "--world", "enu"});
    CHECK(DistanceFromFixesM(run, Data("beach_survey")) <= 1);
  }

  TEST_CASE("drones and hand-held cameras are tracked") {
    CheckGoodWithin(MeasuredRun(Data("phantom_village"), {"--config", "aerial"}), 0.3);
    CheckGoodWithin(MeasuredRun(Data("tsukuba"), {}), 0.01);
    const MeasuredRun turning(Data("tum_fr1_rpy"), {});
    CHECK(turning.Score("orientation_deg") <= 3);
    CHECK(turning.Score("ate_m") <= 0.02);
    // With so little parallax, nothing carries the scale through its turns.
    CHECK(turning.Verdict() == "doubtful");
    CHECK_FALSE(turning.summary.at("health").at("weak_stretches").empty());
    const MeasuredRun euroc(Data("euroc_mh01"), {"--config", "aerial"});
    CheckGoodWithin(euroc, 0.02);
    CHECK(euroc.PathFrom(320) * euroc.Score("alignment_scale") < 0.005);
    const TemporaryFolder folder;
    WriteThereAndBack(Data(), folder / "tello");
    CHECK(MeasuredRun(folder / "tello", Words{"--config", "aerial"} + kLoopsOff).EndGapPercent() <=
          2);
  }

  // The first two bounds leave room for another processor's rounding, which moves these figures as
  // another seed does.
  TEST_CASE("refinement holds the error down in a room, in a hall and through a car's turns") {
    const MeasuredRun kitchen(Data("redkitchen"), {"--save-colmap"});
    // CI goes on to open this run with other tools.
    if (const char* copy = std::getenv("FLOWSLAM_TEST_KEEP_RUN")) {
      fs::copy(kitchen.folder / "run", copy, fs::copy_options::recursive);
    }
    CheckGoodWithin(kitchen, 0.051);
    CHECK(kitchen.CheckLoops().worst_m < 0.2);
    CheckGoodWithin(MeasuredRun(Data("euroc_mh05"), {"--config", "aerial"}), 0.046);
    CheckGoodWithin(MeasuredRun(Data("kitti/sequences/00"), kLoopsOff + Words{"--frames", "0:620"}),
                    1.5);
  }

  TEST_CASE("a car keeps its scale with no height and no loops") {
    CheckGoodWithin(MeasuredRun(Data("kitti/sequences/00"), kLoopsOff), 3);
  }

  TEST_CASE("a dim room's orientations agree with its gyroscope") {
    constexpr int kFramesInTwoSeconds = 38;
    const MeasuredRun room(Data("room"), {});
    const Poses gyroscope = OrientationsByGyroscope(Data("imu/room.csv"), room.trajectory);
    CHECK(WorstTurnSlip(room.trajectory.world_from_camera, gyroscope, kFramesInTwoSeconds).size <=
          1.5);
  }

  TEST_CASE("bare tiles, wide steps and the strips of a survey each give one true piece") {
    const MeasuredRun corridor(Data("corridor"), {"--save-depth"});
    CheckGoodWithin(corridor, 0.06);
    const double in_band = ScoreLiveDepth(corridor, Data("corridor/depth")).in_band;
    CHECK(in_band >= 90);
    CHECK(in_band <= 98);
    CheckGoodWithin(MeasuredRun(Data("fox"), {}), 0.03);
    for (const auto& [frames, ate_m] : {std::pair("::5", 0.04), {"::10", 0.05}}) {
      CHECK(MeasuredRun(Data("euroc_mh05"), {"--config", "aerial", "--frames", frames})
                .Score("ate_m") <= ate_m);
    }
    const MeasuredRun survey(Data("beach_survey"), {"--config", "aerial"});
    CHECK(survey.Count("segments") == 1);
    CHECK(ScoreHardRun(survey, {PositionsOfPhotos(Data("beach_survey"))}).ate <= 1);
  }

  TEST_CASE("a lens whose last two passes differ by their own errors is not doubted") {
    const MeasuredRun desk(Data("phone/desk.mp4"), kLoopsOff + Words{"--frames", ":700"});
    for (const std::string reason : desk.summary.at("health").at("reasons"))
      CHECK_MESSAGE(reason.find("lens") == std::string::npos, reason);
    CheckContains(desk.outcome.out, {"from the footage"});
  }

  TEST_CASE("a walk round an office closes its loop, and a cut in a drive is joined") {
    const MeasuredRun office(Data("office_loop"),
                             {"--fov", "60", "--set", "input.find_lens=false"});
    CHECK(office.summary.at("accepted_loops") > 0);
    for (const auto& loop : office.summary.at("loops")) {
      CHECK(loop.at("frame").get<int>() - loop.at("earlier_frame").get<int>() > 200);
    }
    const TemporaryFolder folder;
    const MeasuredRun cut(WriteKittiWithCut(Data(), folder / "cut"), {"--config", "kitti"});
    CHECK(cut.summary.at("segments") == 1);
    CHECK(cut.summary.at("score").at("alignment") == "se3");
    CheckGoodWithin(cut, 1.5);
    CHECK(cut.CheckLoops().false_loops == 0);
  }

  TEST_CASE("a car and a hand-held camera are found in saved maps") {
    const Placement car = MeasurePlacement(Data("kitti/sequences/00"), Data("kitti/poses/00.txt"),
                                           "kitti", "0:500", "1575:1630");
    CHECK(car.frames_before <= 10);
    CHECK(std::max(car.worst_m, car.live_worst_m) <= 2);
    const Placement kitchen = MeasurePlacement(
        Data("redkitchen"), Data("redkitchen/groundtruth.txt"), "default", "0:500", "500:");
    CHECK(kitchen.placed_percent >= 90);
    CHECK(kitchen.median_m <= 0.08);
  }

  TEST_CASE("the lens is found, of a drone and of a hand-held camera") {
    const TemporaryFolder folder;
    for (const auto& [name, fx, ate_m] :
         {std::tuple("euroc_mh05", 458.654, 0.053), {"tsukuba", 615, 0.002}}) {
      const MeasuredRun run(WithoutCalibration(Data(name), folder / name), {});
      CHECK(std::abs(run.summary.at("camera").at("fx").get<double>() / fx - 1) <= 0.03);
      CHECK(run.Score("ate_m") <= ate_m);
    }
  }

  TEST_CASE("a dashcam on smooth asphalt measures its drive") {
    const MeasuredRun run(Data("dashcam/highway.mp4"), {"--config", "kitti", "--fov", "46", "--set",
                                                        "scale.camera_height_m=1.22"});
    CHECK(run.summary.at("scale") == "metres");
    CHECK(std::abs(run.PathFrom(0) / 268 - 1) <= 0.05);
  }

  TEST_CASE("the flow has few outliers, and calibrated ellipses") {
    const FlowScore mean = ScoreFlowPairs(Data()).back().second;
    CHECK(mean.outliers_percent <= 12);
    CHECK(mean.coverage_percent >= 90);
    CHECK(mean.coverage_percent <= 98);
  }

  TEST_CASE("DCFlow's Caffe model serves as the weights") {
    const Config config =
        LoadConfig("default", {"flow.weights=" + Data("dcflow/kitti.caffemodel").string()});
    const fs::path pair = Data("flow/middlebury/Urban2");
    CHECK(ScoreFlow(MatchImages(config, pair / "frame10.png", pair / "frame11.png"),
                    ReadFlowFile(pair / "flow10.flo"))
              .outliers_percent < 4);
  }

  TEST_CASE("the pose graphs reach g2o's optimum, and shed false loops") {
    for (const auto& [name, optimum] : kG2oOptima) {
      const GraphMeasurement graph = MeasureGraph(Data(fmt::format("posegraph/{}.g2o", name)),
                                                  name != std::string("smallGrid3D"));
      CHECK(graph.rejected_true == 0);
      CHECK(std::abs(graph.chi_square / optimum - 1) <= 0.01);
      for (const auto& figures : graph.corrupted) {
        CHECK(figures[0] >= 99);
        CHECK(figures[1] <= 1);
      }
    }
  }

  TEST_CASE("eval reproduces the published scores") {
    for (const auto& [name, published] :
         {std::pair("a", "2.884 0.249 8.387"), {"b", "2.528 0.288 10.729"}}) {
      const TrajectoryScore score = ScoreFiles(Data(fmt::format("evaluator/estimate_{}.txt", name)),
                                               Data("evaluator/truth.txt"), "sim3");
      CHECK(fmt::format("{:.3f} {:.3f} {:.3f}", score.t_rel_percent.value_or(0),
                        score.r_rel_deg_per_100m.value_or(0),
                        score.ate_m) == std::string(published));
    }
  }

  TEST_CASE("calibrations are read as their tools wrote them") {
    const std::map<std::string, std::array<double, 2>> focal_and_first_coefficient{
        {"colmap/cameras.txt", {2335.53, -0.706426}},
        {"euroc/sensor_with_yaml_header.yaml", {458.654, -0.283408}},
        {"kalibr/camchain_viper.yaml", {461.487, -0.001651}},
        {"kalibr/tum_vi_kalibr_imucam_chain.yaml", {190.978, 0.003482}},
        {"kitti_raw/calib_cam_to_cam.txt", {721.538, 0}},
        {"opencv/intrinsics.yml", {534.803, 0.295894}},
        {"opencv/left_intrinsics.yml", {535.916, -0.266373}},
        {"orbslam2/EuRoC.yaml", {458.654, -0.283408}},
        {"orbslam2/KITTI00-02.yaml", {718.856, 0}},
        {"orbslam3/EuRoC_mono_inertial.yaml", {458.654, -0.283408}},
        {"ros_camera_info/ost.yaml", {845.273, 0.067555}}};
    for (const auto& [name, expected] : focal_and_first_coefficient) {
      const Calibration calibration = ReadCalibration(Data("calib/" + name), {});
      CHECK(calibration.camera.fx == doctest::Approx(expected[0]));
      CHECK((calibration.distortion.empty() ? 0 : calibration.distortion[0]) ==
            doctest::Approx(expected[1]));
      CHECK((calibration.lens == Lens::kEquidistant) == name.starts_with("kalibr"));
      CHECK(calibration.warnings == Words{});
    }
  }

  TEST_CASE("other tools' own files are read, or refused by name") {
    const std::map<std::string, std::array<double, 2>> focal_and_first_coefficient{
        {"dso_EUROC.txt", {458.654, -0.283408}},
        {"euroc_cam1_sensor.yaml", {457.587, -0.283684}},
        {"ngp_fox_transforms.json", {1375.52, 0.0578421}},
        {"openvslam_TUM_VI_mono.yaml", {190.978, 0.003482}},
        {"orbslam2_Stereo_EuRoC.yaml", {458.654, -0.283408}},
        {"ros_calib8.ini", {369.345, 0.189544}},
        {"stella_EuRoC_mono.yaml", {458.654, -0.283408}},
        {"vins_euroc_config.yaml", {461.6, -0.2917}}};
    for (const auto& [name, expected] : focal_and_first_coefficient) {
      const Calibration calibration = ReadCalibration(Data("foreign/" + name), {});
      CHECK(calibration.camera.fx == doctest::Approx(expected[0]));
      CHECK(calibration.distortion.at(0) == doctest::Approx(expected[1]));
      CHECK((calibration.lens == Lens::kEquidistant) == name.starts_with("openvslam"));
      CHECK(calibration.warnings == Words{});
    }
    const auto refusal = [](const std::string& name) {
      return Refusal([&] { ReadCalibration(Data("foreign/" + name), {}); });
    };
    CheckContains(refusal("basalt_euroc_ds_calib.json"), {"double sphere"});
    CheckContains(refusal("opencv_fisheye_front.yaml"), {"--lens-model fisheye"});

    const TrajectoryScore orb_slam =
        ScoreFiles(Data("foreign/orbslam3_f_dataset-MH01_mono.txt"),
                   Data("euroc_mh01/mav0/state_groundtruth_estimate0/data.csv"), "sim3");
    CHECK(orb_slam.orientation_deg.value_or(180) < 1);
    CHECK(
        ScoreFiles(Data("foreign/openvins_V1_01_easy.txt"), Data("foreign/openvins_V1_01_easy.csv"))
            .rpe_m.value_or(1) < 1e-5);
    CHECK(ReadTrajectory(Data("foreign/tartanair_pose_gt.txt")).reading.format == "TartanAir");
  }
}

}  // namespace flowslam::testing
