// A libFuzzer target. The first byte picks a parser, which may refuse the rest but not crash.
#include <unistd.h>

#include <fstream>
#include <sstream>

#include "calibrations/calibration_file.h"
#include "config/layers.h"
#include "datasets/dataset.h"
#include "flowslam/geodesy.h"
#include "flowslam/image_size.h"
#include "loading/elf_section.h"
#include "plugins/external/odometer_table.h"
#include "rigs/rig_file.h"
#include "scores/trajectory_score.h"
#include "sensor_logs/gpmf.h"
#include "sensor_logs/gps_formats.h"
#include "sensor_logs/imu_calibration_file.h"
#include "sensor_logs/imu_table.h"
#include "tests/fuzz/map_fuzzing.h"
#include "text/url.h"
#include "times/times_file.h"
#include "trajectories/camera_mount.h"
#include "trajectories/g2o.h"

static std::filesystem::path FuzzFolder() {
  namespace fs = std::filesystem;
  static const fs::path folder =
      fs::temp_directory_path() / ("flowslam-fuzz-" + std::to_string(getpid()));
  fs::create_directories(folder / "data");
  return folder;
}

/// The readers of a dataset's folder, with these bytes in each of its files.
static void ReadAsFolder(const std::string& bytes, int choice) {
  const std::filesystem::path folder = FuzzFolder();
  for (const char* name : {"camchain.yaml", "calib_cam_to_cam.txt", "calib_velo_to_cam.txt",
                           "calib_imu_to_velo.txt", "data/0.txt"}) {
    std::ofstream(folder / name, std::ios::binary) << bytes;
  }
  if (choice == 0) flowslam::ReadTrajectory(folder);
  if (choice > 0) flowslam::FindCameraMount({folder / "truth", choice == 1 ? "OXTS" : ""}, {});
}

/// Whatever is accepted must be fit for the estimator.
static void ReadAsSensorLog(const std::string& bytes, int choice) {
  using namespace flowslam;
  const std::string text = DecodeText(bytes);
  Readings readings;
  if (choice == 0) readings.imu = ImuOfTable(ParseTable(text, "input"), {});
  if (choice == 1) readings.imu = ImuOfGpmf({{0, 1, bytes}, {1, 2, bytes}});
  if (choice == 2) readings.fixes = FixesOfTable(ParseTable(text, "input"), "auto", {0, 1, 2});
  if (choice == 3) readings.fixes = FixesOfGpx(text, "input");
  if (choice == 4) readings.fixes = FixesOfSubtitles(text, "input");
  if (choice > 4) {
    const std::filesystem::path file = FuzzFolder() / (choice == 5 ? "imu.yaml" : "photo.jpg");
    std::ofstream(file, std::ios::binary) << bytes;
    if (choice == 5) ReadImuCalibration(file, 0);
    if (choice > 5) FixOfPhoto(file, 0);
  }
  for (const auto& [time_s, gyroscope, accelerometer] : readings.imu) {
    if (!std::isfinite(time_s + gyroscope.sum() + accelerometer.sum())) std::abort();
  }
  for (const PositionFix& fix : readings.fixes) {
    if (!std::isfinite(fix.time_s) || !IsOnEarth(fix.place)) std::abort();
  }
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace flowslam;
  if (size == 0) return 0;
  const std::string bytes(data + 1, data + size);
  const std::string text = DecodeText(bytes);
  try {
    if (data[0] >= 240) {
      if (const int choice = data[0] % 16; choice < 6)
        ReadChangedMap(bytes, choice, FuzzFolder() / "map");
      else if (choice < 10)
        DeclaredImageSize(std::span(data + 1, size - 1));
      else if (choice < 14)
        ReadOdometerTable(ParseTable(text, "input"), {choice > 11 ? "v" : "", choice % 2 == 0},
                          "auto");
      else
        WithoutPassword("rtsp://" + bytes);
      return 0;
    }
    if (data[0] >= 128) {
      ReadAsSensorLog(bytes, data[0] % 8);
      return 0;
    }
    switch (data[0] % 8) {
      case 0: {
        // The first byte also picks the camera and the model.
        const std::array models{"auto", "pinhole", "fisheye", "rectified"};
        const CameraChoice choice{data[0] / 8 % 2, {640, 480}, models[(data[0] / 32 + 3) % 4]};
        const auto rig = ReadRig({{text, "input"}, choice.index},
                                 {{text, "input"}, 1 - choice.index}, choice.model == "rectified");
        if (rig && rig->matrix().hasNaN()) std::abort();
        FitToImage(ParseCalibration(text, "input", choice), {{640, 480}}, Resizing::kAnyShape);
        break;
      }
      case 1: {
        const Trajectory trajectory = ParseTrajectory(ParseTable(text, "input"));
        const ScoreOptions options{.alignment = "sim3",
                                   .time_offset_s = data[0] / 8 % 2 * 0.3,
                                   .truth_frame = data[0] / 32 % 2 == 1 ? "auto" : "fit"};
        if (!std::isfinite(ScoreTrajectory(trajectory, trajectory, options).ate_m)) std::abort();
        break;
      }
      case 2:
        FormatG2o(ParseG2o(SplitRows(text, "input"), "input"));
        break;
      case 3:
        for (const Setting& setting : LayerFromYaml(ParseYaml(text, "input").Entries(), {})) {
          ParseValue({"", 0, "", {-1e12, 1e12}, {}}, setting);
        }
        break;
      case 4: {
        const Table table = ParseTable(text, "input");
        for (const Nanoseconds time :
             ReadTimeColumn(table, ColumnOfTimes(table), "auto", "").nanoseconds) {
          FormatTimestamp(time);
        }
        break;
      }
      case 5:
        FrameRange::Parse(text).CountWithin(100);
        break;
      case 6:
        ReadAsFolder(bytes, data[0] / 8 % 3);
        break;
      default: {
        std::istringstream stream(bytes);
        ReadElfSection(stream, ".flowslam", 400);
      }
    }
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
