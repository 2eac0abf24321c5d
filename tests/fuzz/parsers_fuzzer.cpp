// A libFuzzer target. The first byte picks a parser, which may refuse the rest but not crash.
#include <unistd.h>

#include <fstream>
#include <sstream>

#include "calibrations/calibration_file.h"
#include "config/layers.h"
#include "datasets/dataset.h"
#include "loading/elf_section.h"
#include "scores/trajectory_score.h"
#include "times/times_file.h"
#include "trajectories/camera_mount.h"
#include "trajectories/g2o.h"

/// The readers of a dataset's folder, with these bytes in each of its files.
static void ReadAsFolder(const std::string& bytes, int choice) {
  namespace fs = std::filesystem;
  static const fs::path folder =
      fs::temp_directory_path() / ("flowslam-fuzz-" + std::to_string(getpid()));
  fs::create_directories(folder / "data");
  for (const char* name : {"camchain.yaml", "calib_cam_to_cam.txt", "calib_velo_to_cam.txt",
                           "calib_imu_to_velo.txt", "data/0.txt"}) {
    std::ofstream(folder / name, std::ios::binary) << bytes;
  }
  if (choice == 0) flowslam::ReadTrajectory(folder);
  if (choice > 0) flowslam::FindCameraMount({folder / "truth", choice == 1 ? "OXTS" : ""}, {});
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace flowslam;
  if (size == 0) return 0;
  const std::string bytes(data + 1, data + size);
  const std::string text = DecodeText(bytes);
  try {
    switch (data[0] % 8) {
      case 0: {
        // The first byte also picks the camera and the model.
        const std::array models{"auto", "pinhole", "fisheye", "rectified"};
        const CameraChoice choice{data[0] / 8 % 2, {640, 480}, models[(data[0] / 32 + 3) % 4]};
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
