#include <boost/algorithm/string/replace.hpp>
#include <nlohmann/json.hpp>
#include <sstream>

#include "datasets/dataset.h"
#include "scores/trajectory_score.h"
#include "tests/checks.h"
#include "tests/support/winding_path.h"
#include "text/file_format.h"
#include "trajectories/pose_columns.h"
#include "trajectories/pose_text.h"

namespace flowslam::testing {

using Pose = Eigen::Isometry3d;
using RowWriter = std::function<std::string(double, const Pose&)>;

static std::string InNanoseconds(double time_s) {
  return std::to_string(std::llround(time_s * 1e9));
}

static std::string TumRow(double time_s, const Pose& pose) {
  return fmt::format("{:.6f} {}", time_s, QuaternionRow(pose));
}

static std::string EurocRow(double time_s, const Pose& pose) {
  return InNanoseconds(time_s) + "," + ScalarFirstRow(pose);
}

static std::string WithCommas(const std::string& row) {
  return boost::replace_all_copy(row, " ", ",");
}

static double SumOfErrors(const TrajectoryScore& score) {
  return score.ate_m + score.rpe_m.value_or(1) + score.orientation_deg.value_or(1);
}

/// A folder that holds 20 s of the winding path at 10 Hz, as tum.txt and kitti.txt.
struct WindingFiles {
  WindingFiles() {
    Write("tum.txt", TumRow);
    Write("kitti.txt", [](double, const Pose& pose) { return KittiRow(pose); });
  }

  fs::path Write(const std::string& name, const RowWriter& row,
                 const std::string& header = "") const {
    return Written(folder / name, header + WindingRows(200, 0, 0.1, row));
  }

  TemporaryFolder folder;
};

TEST_CASE("each tool's trajectory gives the same poses, and says its format") {
  const WindingFiles files;
  const Pose camera_from_body =
      MakePose(Eigen::Quaterniond(0.5, -0.5, -0.5, -0.5).matrix(), {0, 0, 0});
  REQUIRE(camera_from_body * Eigen::Vector3d::UnitX() == Eigen::Vector3d::UnitZ());
  REQUIRE(camera_from_body * Eigen::Vector3d::UnitZ() == Eigen::Vector3d::UnitY());
  const auto frame = [](double t) { return std::to_string(std::lround(10 * t)) + " "; };
  const std::vector<std::tuple<std::string, std::string, RowWriter>> samples{
      {"KITTI", "", [&](double t, const Pose& p) { return frame(t) + KittiRow(p); }},
      {"KITTI", "",
       [](double t, const Pose& p) { return fmt::format("{:.3f} {}", t, KittiRow(p)); }},
      {"KITTI-360 or 4x4", "", [](double, const Pose& p) { return KittiRow(p) + " 0 0 0 1"; }},
      {"KITTI-360 or 4x4", "",
       [&](double t, const Pose& p) { return frame(t) + KittiRow(p) + " 0 0 0 1"; }},
      {"Named columns", "num,t,x,y,z,qx,qy,qz,qw\n",
       [&](double t, const Pose& p) { return WithCommas(frame(t) + TumRow(t, p)); }},
      {"Named columns", "# time x y z qw qx qy qz\n",
       [](double t, const Pose& p) { return boost::replace_all_copy(EurocRow(t, p), ",", " "); }},
      {"Named columns", "sec nanosec px py pz qx qy qz qw\n",
       [](double t, const Pose& p) {
         return fmt::format("{} {} {}", std::lround(10 * t) / 10,
                            std::lround(10 * t) % 10 * 100'000'000, QuaternionRow(p));
       }},
      {"EuRoC or VINS", "", EurocRow},
      {"EuRoC or VINS", "", [](double t, const Pose& p) { return EurocRow(t, p) + ",0,0,0,"; }},
      {"EuRoC or VINS",
       "#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], "
       "q_RS_z [], v_RS_R_x [m s^-1]\n",
       [](double t, const Pose& p) { return EurocRow(t, p) + ",1"; }},
      {"TUM, ORB-SLAM or OpenVINS", "",
       [](double t, const Pose& p) { return InNanoseconds(t) + ".000000 " + QuaternionRow(p); }},
      {"TUM, ORB-SLAM or OpenVINS", "",
       [](double t, const Pose& p) { return TumRow(t, p) + " 1 0 0 1 0 1 1 0 0 1 0 1"; }},
      {"TUM, ORB-SLAM or OpenVINS", "t,x,y,z,qx,qy,qz,qw\n",
       [](double t, const Pose& p) {
         return InNanoseconds(t) + "," + WithCommas(QuaternionRow(p));
       }},
      {"TUM, ORB-SLAM or OpenVINS", "epoch x y z qx qy qz qw\n", TumRow},
      {"TUM, ORB-SLAM or OpenVINS", "# time east north up qw qx qy qz\n",
       [](double t, const Pose& p) { return boost::replace_all_copy(EurocRow(t, p), ",", " "); }},
      {"TartanAir", "",
       [&](double, const Pose& p) { return QuaternionRow(p * camera_from_body); }}};
  for (const auto& [format, header, row] : samples) {
    const fs::path file = files.Write("other.txt", row, header);
    INFO(ReadBytes(file).substr(0, 300));
    for (const char* truth : {"tum.txt", "kitti.txt"}) {
      const TrajectoryScore score = ScoreFiles(file, files.folder / truth);
      CHECK(score.estimate_reading.format == format);
      CHECK(score.matched_poses == 200);
      CHECK(SumOfErrors(score) < 1e-4);
      CHECK(score.caveats == Words{});
    }
  }
}

TEST_CASE("a score says how it read each file") {
  const WindingFiles files;
  const TrajectoryScore score =
      ScoreFiles(files.folder / "tum.txt", files.Write("truth.csv", EurocRow));
  CheckContains(Describe(score), {"TUM", "times in s", "xyzw", "EuRoC", "times in ns", "wxyz",
                                  "truth frame  stored"});
  CHECK(ToJson(score).at("truth").at("times").at("unit") == "ns");
  CHECK(ToJson(score).at("estimate").at("pose_convention") == "camera-to-world, quaternion xyzw");
}

TEST_CASE("what a trajectory's file leaves open is settled by the other file, or by a setting") {
  const WindingFiles files;
  const fs::path tum = files.folder / "tum.txt";
  const fs::path first = files.Write("first.csv", [](double t, const Pose& p) {
    return fmt::format("{:.1f},{}", t, ScalarFirstRow(p));
  });
  const fs::path last =
      files.Write("last.csv", [](double t, const Pose& p) { return WithCommas(TumRow(t, p)); });
  for (const fs::path& file : {first, last}) {
    CHECK(SumOfErrors(ScoreFiles(file, tum)) < 1e-4);
    CheckContains(ScoreFiles(tum, file).caveats.at(0),
                  {"order of its quaternions", "--truth-quaternion"});
  }
  const TrajectoryScore told = ScoreFiles(first, tum, {.estimate = {.quaternion = "xyzw"}});
  CHECK(told.estimate_reading.rotation == "quaternion xyzw");
  CHECK(SumOfErrors(told) > 1);
  CheckContains(Describe(told), {"--estimate-quaternion wxyz"});
  const fs::path against_custom = files.Write("against.csv", [](double t, const Pose& p) {
    return InNanoseconds(t) + "," + WithCommas(QuaternionRow(p));
  });
  CheckContains(Describe(ScoreFiles(tum, against_custom)), {"--truth-quaternion xyzw"});

  // Steps of 5 are seconds by custom, and steps of 30 milliseconds.
  const auto scaled = [](double factor) {
    return [=](double t, const Pose& p) { return TumRow(factor * t, p); };
  };
  const fs::path in_ms =
      Written(files.folder / "ms.txt", WindingRows(4000, 0, 0.005, scaled(1000)));
  CHECK(SumOfErrors(ScoreFiles(tum, in_ms)) < 1e-4);
  const fs::path sparse = Written(files.folder / "sparse.txt", WindingRows(7, 0, 3, scaled(10)));
  const TrajectoryScore by_frames = ScoreFiles(sparse, files.Write("frames.txt", scaled(10)));
  CHECK(by_frames.matched_poses == 7);
  CHECK(SumOfErrors(by_frames) < 1e-4);
}

TEST_CASE("a file that breaks its format's conventions gets a caveat") {
  const WindingFiles files;
  const fs::path tum = files.folder / "tum.txt";
  const fs::path inverse =
      files.Write("inverse.txt", [](double t, const Pose& p) { return TumRow(t, p.inverse()); });
  CheckContains(Describe(ScoreFiles(inverse, tum)),
                {"estimate fits far better as world-to-camera"});
  const fs::path degrees = files.Write("gps.txt", [](double t, const Pose&) {
    return fmt::format("{} {} 8.4 110", t, 49 + t * 1e-4);
  });
  CheckContains(Describe(ScoreFiles(tum, degrees)), {"look like degrees", "lat lon alt"});
}

TEST_CASE("rows with no pose are left out, and a damaged or unknown file is refused") {
  const WindingFiles files;
  const auto with_gap = [](const RowWriter& row, const std::string& gap) {
    return [=](double t, const Pose& p) {
      return t > 4.95 && t < 5.95 ? fmt::format(fmt::runtime(gap), t) : row(t, p);
    };
  };
  for (const auto& [truth, row] : std::vector<std::pair<std::string, RowWriter>>{
           {"tum.txt", with_gap(TumRow, "{} NaN NaN NaN NaN NaN NaN NaN")},
           {"tum.txt", with_gap(EurocRow, "{},,,,,,,")},
           {"kitti.txt",
            with_gap([](double, const Pose& p) { return KittiRow(p); }, "nan nan nan nan")}}) {
    const TrajectoryScore score = ScoreFiles(files.folder / truth, files.Write("gaps.txt", row));
    CHECK(score.matched_poses == 190);
    CHECK(score.truth_reading.missing_rows == 10);
    CHECK(SumOfErrors(score) < 1e-4);
  }
  const auto refusal = [&](const std::string& text) {
    return Refusal([&] { ReadTrajectory(Written(files.folder / "bad.txt", text)); });
  };
  CheckContains(refusal(ReadBytes(files.folder / "kitti.txt") + "1 0 0"),
                {"bad.txt:201", "3 columns"});
  CheckContains(refusal("1 2 3 4 5 6"), {"bad.txt:1", "KITTI", "EuRoC", "TartanAir"});
  CheckContains(refusal("1 0 0 5\n0 1 0 6\n0 0 1 7\n0 0 0 1"), {"bad.txt:1", "KITTI"});
  CheckContains(refusal("0,5 1,5 0,0 0,0 0,0 0,0 0,0 1,0"), {"decimal comma"});
  CheckContains(
      refusal("# IMAGE_ID, QW, QX, QY, QZ, TX, TY, TZ, CAMERA_ID, NAME\n1 1 0 0 0 0 0 0 1 a.png"),
      {"COLMAP", "not supported"});
}

TEST_CASE("a truth with no orientation, or with other axes, gives no drift") {
  const WindingFiles files;
  const fs::path tum = files.folder / "tum.txt";
  const auto place = [](double t, const Pose& p) {
    return fmt::format("{} {} {} {}", t, p.translation().x(), p.translation().z(),
                       -p.translation().y());
  };
  for (const std::string rest : {"", " 0 0 0 1", " 0 0 0 0"}) {
    const TrajectoryScore score = ScoreFiles(
        tum, files.Write("gps.txt", [&](double t, const Pose& p) { return place(t, p) + rest; }));
    CHECK(score.ate_m < 1e-6);
    CHECK_FALSE((score.t_rel_percent || score.rpe_m || score.orientation_deg));
    CheckContains(score.caveats.at(0), {"no orientation"});
  }
  // A degree is 111,319 m at the equator.
  const fs::path degrees = files.Write(
      "gps.csv",
      [](double t, const Pose& p) {
        return fmt::format("{},{},{},{}", t, p.translation().z() / 111'319.49,
                           p.translation().x() / 111'319.49, -p.translation().y());
      },
      "time,latitude,longitude,altitude\n");
  CHECK(ScoreFiles(tum, degrees).ate_m < 1e-4);

  const Pose axes = MakePose(Eigen::Quaterniond(0.5, 0.5, -0.5, 0.5).matrix(), {0, 0, 0});
  const fs::path ins =
      files.Write("ins.txt", [&](double t, const Pose& p) { return TumRow(t, p * axes); });
  CHECK_FALSE(ScoreFiles(tum, ins).t_rel_percent);
  CheckContains(ScoreFiles(tum, ins).caveats.at(0), {"120 degrees", "--truth-frame fit"});
  CHECK(ScoreFiles(tum, ins, ScoreOptions{.truth_frame = "fit"}).t_rel_percent.value_or(1) < 1e-4);
}

TEST_CASE("times are paired from the sparser file, and interpolated where none are near") {
  const WindingFiles files;
  const fs::path tum = files.folder / "tum.txt";
  const auto written = [&](int count, double start_s, double step_s) {
    return Written(files.folder / "other.txt", WindingRows(count, start_s, step_s, TumRow));
  };
  CHECK(ScoreFiles(written(4000, 0, 0.005), tum).matched_poses == 200);
  const TrajectoryScore between = ScoreFiles(tum, written(19, 0.05, 1));
  CHECK(between.association == "interpolation");
  CHECK(between.matched_poses == 19);
  CHECK(between.ate_m < 0.002);  // The nearest pose is 0.5 m away.
  CheckContains(ScoreFiles(tum, written(100, 0, 0.1 * 4 / 3)).caveats.at(0), {"--interpolate"});

  // In milliseconds, these times of another clock would lie within the first second.
  CheckContains(Refusal([&] { ScoreFiles(tum, written(100, 500, 1)); }), {"overlap in 0 poses"});
  const fs::path late =
      files.Write("late.txt", [](double t, const Pose& p) { return TumRow(t + 100, p); });
  CheckContains(Refusal([&] { ScoreFiles(late, tum); }), {"100.000 to 119.900 s", "--time-offset"});
  CHECK(SumOfErrors(ScoreFiles(late, tum, {.time_offset_s = -100})) < 1e-4);

  const fs::path fewer =
      Written(files.folder / "fewer.txt",
              WindingRows(190, 1, 0.1, [](double, const Pose& p) { return KittiRow(p); }));
  CheckContains(ScoreFiles(fewer, files.folder / "kitti.txt").caveats.at(0),
                {"190 rows", "200", "row 0"});
  CheckContains(Refusal([&] { ScoreFiles(fewer, tum); }), {"fewer.txt", "190 and 200 rows"});
}

TEST_CASE("a body's truth is moved to the camera that the estimate is of") {
  const WindingFiles files;
  const std::array mounts{MakePose(RotationFromVector({0, 0, 1.5}), {0.1, 0, 0}),
                          MakePose(RotationFromVector({0, 0.5, 1.5}), {0.1, 0.3, 0})};
  const Pose body_from_marker = MakePose(RotationFromVector({1, 0, 0}), {0, 0, 0.2});
  const auto matrix = [](const Pose& pose) {
    return "[" + WithCommas(KittiRow(pose)) + ",0,0,0,1]\n";
  };
  std::string camchain;
  for (int i = 0; i < 2; ++i) {
    Written(files.folder / fmt::format("euroc/mav0/cam{}/sensor.yaml", i),
            "T_BS:\n  data: " + matrix(mounts[i]));
    fs::create_directories(files.folder / fmt::format("vi/mav0/cam{}", i));
    camchain += fmt::format("cam{}:\n  T_cam_imu: {}", i, matrix(mounts[i].inverse()));
    files.Write(fmt::format("cam{}.txt", i),
                [&](double t, const Pose& p) { return TumRow(t, p * mounts[i]); });
  }
  Written(files.folder / "vi/dso/camchain.yaml", camchain);
  Written(files.folder / "euroc/mav0/vicon0/sensor.yaml", "T_BS: " + matrix(body_from_marker));
  const auto check = [&](const char* estimate, const fs::path& truth, const ScoreOptions& options,
                         const std::string& frame) {
    const TrajectoryScore score = ScoreFiles(files.folder / estimate, truth, options);
    CHECK(score.truth_frame == frame);
    CHECK(SumOfErrors(score) < 1e-4);
  };
  for (const char* name :
       {"euroc/mav0/state_groundtruth_estimate0/data.csv", "vi/mav0/mocap0/data.csv"}) {
    const fs::path truth = files.Write(name, EurocRow);
    check("cam0.txt", truth, {}, "cam0");
    check("tum.txt", truth, {}, "stored");
    check("cam1.txt", truth, {.camera = RunCamera{1}}, "cam1");
    check("cam1.txt", truth, {.truth_frame = "cam1"}, "cam1");
    CHECK(ScoreFiles(files.folder / "cam0.txt", truth, ScoreOptions{.truth_frame = "stored"})
              .rpe_m.value_or(0) > 0.1);
  }
  check("cam0.txt",
        files.Write("euroc/mav0/vicon0/data.csv",
                    [&](double t, const Pose& p) { return EurocRow(t, p * body_from_marker); }),
        {}, "cam0");
  // A truth that lies elsewhere may be the body's or the camera's.
  const ScoreOptions of_run{.camera = RunCamera{1, files.folder / "euroc"}};
  check("cam1.txt", files.folder / "tum.txt", of_run, "cam1");
  check("cam1.txt", files.folder / "cam1.txt", of_run, "stored");
  CheckContains(Refusal([&] {
                  ScoreFiles(files.folder / "tum.txt", files.folder / "tum.txt",
                             ScoreOptions{.truth_frame = "cam1"});
                }),
                {"cam1", "sensor.yaml"});
}

TEST_CASE("KITTI's OXTS records are the truth of the chosen camera") {
  const WindingFiles files;
  const fs::path day = files.folder / "2011_09_26";
  // The laser is 1 m above the IMU, and the colour camera 0.5 m to the right of the first.
  Written(day / "calib_imu_to_velo.txt", "R: 1 0 0 0 1 0 0 0 1\nT: 0 0 -1");
  Written(day / "calib_velo_to_cam.txt", "R: 0 -1 0 0 0 -1 1 0 0\nT: 0 0 0");
  Written(day / "calib_cam_to_cam.txt",
          "R_rect_00: 1 0 0 0 1 0 0 0 1\nP_rect_02: 700 0 600 -350 0 700 180 0 0 0 1 0");
  const Pose imu_from_camera =
      MakePose(Eigen::Quaterniond(0.5, -0.5, 0.5, -0.5).matrix(), {0, -0.5, 1});
  std::string stamps;
  std::string camera;
  for (int i = 0; i < 50; ++i) {
    const Eigen::Vector3d angles(0.1 * std::sin(0.2 * i), 0.002 * i, 0.03 * i);
    const Eigen::Vector3d place(30 * std::sin(angles.z()), 30 - 30 * std::cos(angles.z()),
                                0.01 * i);
    // At 60 degrees north, a degree of longitude is half as long as one of latitude.
    std::string record =
        fmt::format("{} {} {} {} {} {}", 60 + place.y() / 111'319.49, 8 + place.x() / 55'659.745,
                    100 + place.z(), angles.x(), angles.y(), angles.z());
    for (int rest = 0; rest < 24; ++rest) record += " 0";
    Written(day / fmt::format("drive_sync/oxts/data/{:010}.txt", i), record);
    stamps += fmt::format("1970-01-01 00:00:{:012.9f}\n", 0.1 * i);
    const Eigen::Matrix3d turn = (Eigen::AngleAxisd(angles.z(), Eigen::Vector3d::UnitZ()) *
                                  Eigen::AngleAxisd(angles.y(), Eigen::Vector3d::UnitY()) *
                                  Eigen::AngleAxisd(angles.x(), Eigen::Vector3d::UnitX()))
                                     .matrix();
    camera += TumRow(0.1 * i, MakePose(turn, place) * imu_from_camera) + '\n';
  }
  Written(day / "drive_sync/oxts/timestamps.txt", stamps);
  const TrajectoryScore score =
      ScoreFiles(Written(files.folder / "camera.txt", camera), day / "drive_sync/oxts",
                 ScoreOptions{.truth_frame = "cam2"});
  CHECK(score.matched_poses == 50);
  CHECK(SumOfErrors(score) < 1e-3);
}

TEST_CASE("the manual lists the formats of the tables, in their order") {
  const std::string manual = ReadBytes(fs::path(FLOWSLAM_SOURCE) / "docs/formats.md");
  const auto listed = [&](const std::string& heading) {
    Words names;
    std::istringstream lines(manual.substr(manual.find("| " + heading + " |")));
    for (std::string line; std::getline(lines, line) && !line.empty();) {
      names.push_back(line.substr(2, line.find(" |") - 2));
    }
    return Words(names.begin() + 2, names.end());
  };
  CHECK(listed("Layout") == DatasetLayouts());
  CHECK(listed("Calibration") == CalibrationFormats());
  CHECK(listed("Trajectory") == NamesOf(TrajectoryFormats()));
}

}  // namespace flowslam::testing
