#pragma once

#include "flowslam/toolkit/scale_cues/mounting.h"

namespace flowslam::scale_cues {

/// Measures a ground vehicle's steps by the road, whose distance from the camera is known.
class Road {
 public:
  /// `ground_fit` is as DeclareGroundFit describes it.
  Road(double camera_height_m, const std::string& ground_fit)
      : camera_height_m_(camera_height_m), photometric_(ground_fit == "photometric") {}

  /// The length in metres of each step in turn, if the road shows it.
  std::optional<ScaleCue> Measure(const ScaleRequest& request);

  /// The road's normal in the second camera's frame, if the latest step was measured by it.
  const std::optional<Eigen::Vector3d>& Up() const { return up_; }
  bool EverFound() const { return found_ > 0; }
  /// As in ScaleResult.
  std::string Doubt() const;

 private:
  /// The step's length, in units of the camera's height.
  std::optional<ScaleCue> StepFromImages(const ScaleRequest& request);
  std::optional<ScaleCue> StepFromPoints(const ScaleRequest& request);

  double camera_height_m_;
  bool photometric_;
  Mounting mounting_;
  int steps_ = 0;
  int found_ = 0;
  int confirmed_ = 0;  ///< Of those found, the steps whose road the triangulated points lie on.
  int spanning_ = 0;   ///< And those that saw it on both sides of the path.
  std::optional<Eigen::Vector3d> up_;
};

inline void DeclareGroundFit(ParameterList& list, std::string& ground_fit) {
  list.Add("ground_fit", ground_fit, {"photometric", "plane"},
           "Align the road in the images, at any mounting, or fit a plane to an upright camera's "
           "points as the paper does");
}

}  // namespace flowslam::scale_cues
