#pragma once

#include "colmap/flow_tracks.h"
#include "disk/output_folder.h"
#include "flowslam/run.h"

namespace flowslam {

/// Writes colmap/images and their masks as the run goes, and a model in colmap/sparse for each
/// piece at its end.
class ColmapExport {
 public:
  explicit ColmapExport(OutputFolder& folder) : folder_(folder) {}

  void Add(Frame frame, const FrameResult& result);
  void Finish(const RunLog& log);

 private:
  void AddKeyframe(const Frame& frame, const DenseMatches& matches);

  OutputFolder& folder_;
  FlowTracker tracker_;
  std::vector<int> keyframes_;  ///< The indices of their frames.
  int last_posed_ = 0;          ///< The index of the latest frame that was not lost.
  DenseMatches last_matches_;   ///< To that frame.
  bool has_masks_ = false;
};

}  // namespace flowslam
