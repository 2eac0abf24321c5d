#pragma once

#include "core/mapping/scale_smoother.h"
#include "core/pipeline/stages.h"
#include "core/tracking/tracked_frame.h"

namespace flowslam {

/// A keyframe, in its own unit of length: that of its step and its depth when it was made.
struct Node {
  int frame_index = 0;
  PoseEstimate step;  ///< From the node before.
  ScaleEvidence scale;
  std::vector<MapPoint> points;  ///< In its camera's frame.
};

/// What the run has measured, from which the final trajectory is made.
class History {
 public:
  int AddNode(Node node);
  void AddLoops(const std::vector<PoseEdge>& loops);

  /// A frame with no pose keeps that of the one before, even if that is revised.
  void AddFrame(const TrackedFrame& frame);

  FinalResult Finish(Stages& stages, bool smooth_scale) const;

 private:
  struct Attachment {
    int node;
    Eigen::Isometry3d node_from_camera;
  };

  PoseGraph MakeGraph(const std::vector<SmoothedScale>& scales) const;

  std::vector<Node> nodes_;
  std::vector<PoseEdge> loops_;
  std::vector<std::optional<Attachment>> frames_;
};

/// The information of an estimate, allowing for the errors that its matches share.
Matrix6d EdgeInformation(const PoseEstimate& estimate, double typical_length);

}  // namespace flowslam
