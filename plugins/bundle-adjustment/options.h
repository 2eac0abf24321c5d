#pragma once

#include "reprojection.h"

namespace flowslam::bundle_adjustment {

struct Options {
  int points = 240;
  int neighbours = 2;
  int window = 4;
  bool whole_run = true;
  int distant_views = 2;
  int max_distant_views = 200;
  double focal_sigma = kCalibratedFocalSigma;
  double centre_sigma = 0.01;
  double k1_sigma = 0.05;
  double k2_sigma = 0.03;
  double readout_sigma = 0.5;

  void Declare(ParameterList& list) {
    list.Add("points", points, {50, 1e5},
             "A keyframe gives a point for each of about this many tiles, or five times as many "
             "if it is kept for distant views");
    list.Add("neighbours", neighbours, {1, 4},
             "Keyframes before it, and as many after it, in which those points are matched");
    list.Add("window", window, {1, 100}, "Latest keyframes that are adjusted as the run goes");
    list.Add("whole_run", whole_run, "Adjust all keyframes together for the final trajectory");
    list.Add(
        "distant_views", distant_views, {0, 10},
        "Distant keyframes that overlap it, and are then searched for its points. As many again "
        "are matched once those have removed the drift");
    list.Add("max_distant_views", max_distant_views, {0, 1e6},
             "Most of either kind in a whole run, which bounds its time");
    list.Add("focal_sigma", focal_sigma, {0, 1},
             "The prior's deviation of the focal length, as a share of it. 0 holds it fixed");
    list.Add("centre_sigma", centre_sigma, {0, 1}, "The same for the centre, in focal lengths");
    list.Add("k1_sigma", k1_sigma, {0, 10}, "The same for the radial distortion that is left: k1");
    list.Add("k2_sigma", k2_sigma, {0, 10}, "The same for k2 and for k3");
    list.Add("readout_sigma", readout_sigma, {0, 10},
             "The same for the time that a rolling shutter takes, in frames");
  }

  bool MatchesDistantViews() const {
    return whole_run && distant_views > 0 && max_distant_views > 0;
  }

  LensChange LensSigmas(const Camera& camera) const {
    // The terms of distortion grow quickly with the radius. So in a view whose corners are further
    // out than this, their priors shrink, and allow as much there as they would here.
    constexpr double kUsualSquaredReach = 2;
    const double squared_reach =
        Eigen::Vector2d(camera.width / camera.fx, camera.height / camera.fy).squaredNorm() / 4;
    const double shrink = std::min(1.0, kUsualSquaredReach / squared_reach);
    LensChange sigmas{focal_sigma,
                      centre_sigma * camera.fx,
                      centre_sigma * camera.fy,
                      k1_sigma * shrink,
                      k2_sigma * shrink * shrink,
                      readout_sigma,
                      k2_sigma * shrink * shrink * shrink};
    if (camera.is_held) sigmas({0, 1, 2, 3, 4, 6}).setZero();
    return sigmas;
  }
};

}  // namespace flowslam::bundle_adjustment
