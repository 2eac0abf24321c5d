#pragma once

#include "colmap/colmap_export.h"
#include "disk/output_folder.h"
#include "frames/sequence.h"
#include "summary/run_log.h"

namespace flowslam {

/// The files of a run. The live ones grow a row at a time, so they survive a crash.
class RunFolder {
 public:
  /// `calibrations` are the files that the run was given.
  RunFolder(const std::filesystem::path& path, bool force, const Config& config,
            std::vector<std::filesystem::path> calibrations);

  /// Leaves camera.yaml as it is if that is the very file that the run was given.
  void WriteCamera(const Calibration& calibration);

  void Append(const InputFrame& input, const FrameResult& result, std::optional<double> delay_ms);

  /// The final trajectories, the keyframes, the graph, the map and what was found of the IMU.
  void WriteResult(const RunLog& log);
  void WriteColmapModel(const RunLog& log, const Sequence& sequence);
  void WriteSummary(const RunLog& log);

  std::filesystem::path FinalTrajectory() const { return folder_.Path() / "trajectory.kitti.txt"; }
  std::filesystem::path LiveTrajectory() const { return folder_.Path() / "odometry.kitti.txt"; }
  /// It is in no manifest, so that --force never removes a map, and only a new one replaces it.
  std::filesystem::path MapFile() const { return MapFileIn(folder_.Path()); }
  static std::filesystem::path MapFileIn(const std::filesystem::path& folder);

 private:
  void WriteDenseModel(const FinalResult& result);
  void WriteDepth(const Frame& frame, const DepthMap& depth);

  const Config& config_;
  const OutputOptions options_;
  OutputFolder folder_;
  OutputFile odometry_;
  OutputFile frames_;
  ColmapExport colmap_{folder_, options_.ExportsAllFrames()};
};

}  // namespace flowslam
