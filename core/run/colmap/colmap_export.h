#pragma once

#include "colmap/export_camera.h"
#include "colmap/flow_tracks.h"
#include "disk/output_folder.h"
#include "flowslam/run.h"
#include "frames/sequence.h"

namespace flowslam {

/// Writes colmap/images, their masks, and a model in colmap/sparse for each piece.
class ColmapExport {
 public:
  /// Keyframes are written as the run goes, and redrawn at its end. With `all_frames`, the input is
  /// read again instead.
  ColmapExport(OutputFolder& folder, bool all_frames) : folder_(folder), all_frames_(all_frames) {}

  /// For each frame of the run.
  void Add(const InputFrame& input, const FrameResult& result);
  void Finish(const RunLog& log, const Sequence& sequence);

 private:
  struct SeenFrame {
    int index = 0;
    std::string photo;     ///< The name of its file, if it has one.
    std::string mask_png;  ///< Empty if it has no mask.
  };
  struct Image {
    int row = 0;  ///< Of its frame in the run.
    std::string name;
    Eigen::Vector3d turn_per_frame;
    cv::Mat stored = {};  ///< Empty if the tracked frame is in its file.
  };

  void AddKeyframe(const Frame& frame, const DenseMatches& matches);
  std::vector<Image> ChooseImages(const RunLog& log) const;
  void DrawImages(std::vector<Image> images, const ExportCamera& camera, const Sequence& sequence);
  void DrawImage(const Image& image, const ExportCamera& camera, bool with_mask) const;
  void WriteModels(const std::vector<Image>& images, const ExportCamera& camera, const RunLog& log);

  OutputFolder& folder_;
  const bool all_frames_;
  FlowTracker tracker_;
  std::vector<SeenFrame> frames_;
  std::vector<int> keyframes_;  ///< The rows of their frames.
  int last_posed_ = 0;          ///< The index of the latest frame that was not lost.
  DenseMatches last_matches_;   ///< To that frame.
};

}  // namespace flowslam
