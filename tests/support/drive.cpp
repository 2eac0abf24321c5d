#include "tests/support/drive.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <numbers>
#include <opencv2/imgproc.hpp>

#include "flowslam/pnp.h"
#include "scenes/scene_builder.h"
#include "tests/support/footage.h"

namespace flowslam::testing {
namespace {

constexpr double kRadPerDeg = std::numbers::pi / 180;

cv::Mat1b Blotches(cv::Size size, cv::RNG& random) {
  cv::Mat1b small(size / 5);
  random.fill(small, cv::RNG::UNIFORM, 30, 230);
  cv::Mat1b blotches;
  cv::resize(small, blotches, size, 0, 0, cv::INTER_CUBIC);
  return blotches;
}

/// Shows a patch, from `first` on, at a place that moves by `velocity` pixels a frame.
void Paste(StreetDrive& drive, const cv::Mat1b& patch, cv::Point at, cv::Point velocity, int first,
           double opacity) {
  for (int i = first; i < std::ssize(drive.frames); ++i, at += velocity) {
    const cv::Rect shown = cv::Rect(at, patch.size()) & cv::Rect({}, drive.frames[i].size());
    if (shown.empty()) continue;
    const cv::Mat1b part = drive.frames[i](shown);
    cv::addWeighted(patch(shown - at), opacity, part, 1 - opacity, 0, part);
  }
}

}  // namespace

StreetDrive::StreetDrive(int first_frame, int count, const Mount& mount, double pace,
                         const std::function<void(Scene&)>& change)
    : height_m(mount.height_m), calibration{480, 270, 340, 340, 239.5, 134.5}, frames(count) {
  static const Scene street = MakeStreet(1);
  scene = street;
  scene.camera = calibration;
  scene.world_from_camera.clear();
  const Eigen::Isometry3d on_vehicle =
      Heading({0, kVehicleCameraHeightM - mount.height_m, 0}, mount.yaw_deg * kRadPerDeg,
              mount.pitch_deg * kRadPerDeg, mount.roll_deg * kRadPerDeg);
  for (int frame = 0; frame < count; ++frame) {
    const double at = first_frame + pace * frame;
    const auto before = static_cast<std::size_t>(at);
    scene.world_from_camera.push_back(BlendPoses(street.world_from_camera[before],
                                                 street.world_from_camera[before + 1],
                                                 at - std::floor(at)) *
                                      on_vehicle);
  }
  if (change) change(scene);
  tbb::parallel_for(0, count, [&](int frame) { frames[frame] = Render(scene, frame, frame).grey; });
}

RunLog StreetDrive::Run(const std::vector<std::string>& settings, const std::string& preset) const {
  const Words height{fmt::format("scale.camera_height_m={}", height_m)};
  return RunOnFrames(frames, calibration, preset,
                     preset == "default" ? settings : height + settings);
}

double StreetDrive::Error(const FinalResult& result) const {
  const auto estimate = [&](int frame) -> Eigen::Vector3d {
    return result.world_from_camera.at(frame).translation();
  };
  const auto truth = [&](int frame) -> Eigen::Vector3d {
    return scene.FirstFromCamera(frame).translation();
  };
  double length = 0;
  double estimated_length = 1e-12;
  for (int i = 1; i < std::ssize(frames); ++i) {
    length += (truth(i) - truth(i - 1)).norm();
    estimated_length += (estimate(i) - estimate(i - 1)).norm();
  }
  const double scale = result.metric ? 1 : length / estimated_length;
  double worst = 0;
  for (int i = 0; i < std::ssize(frames); ++i) {
    worst = std::max(worst, (scale * estimate(i) - truth(i)).norm());
  }
  return worst / length;
}

StreetDrive SpoiltDrive(const std::string& spoiler, int seed) {
  constexpr int kBeforeCorner = 78;
  constexpr int kFrames = 30;
  cv::RNG random(0x9E3779B97F4A7C15 * (seed + 1));
  const auto uniform = [&](double low, double high) { return random.uniform(low, high); };
  if (spoiler == "mounting") {
    return {kBeforeCorner,
            kFrames,
            {uniform(0.4, 2.5), uniform(-180, 180), uniform(-30, 25), uniform(-40, 40)}};
  }
  static const StreetDrive clean(kBeforeCorner, kFrames);
  StreetDrive drive = clean;
  for (cv::Mat1b& frame : drive.frames) frame = frame.clone();
  const cv::Size size = drive.frames[0].size();

  if (spoiler == "overlay") {
    const int height = cvRound(uniform(0.15, 0.7) * size.height);
    const cv::Point at(0, random.uniform(0, size.height - height));
    const int first = random.uniform(0, 2) * random.uniform(0, kFrames / 2);
    const double opacity = std::min(1.0, uniform(0.2, 1.5));
    Paste(drive, Blotches({size.width, height}, random), at, {}, first, opacity);
  } else if (spoiler == "occluder") {
    const cv::Size thing{cvRound(uniform(0.4, 1.5) * size.width),
                         cvRound(uniform(0.4, 1) * size.height)};
    const cv::Point velocity{random.uniform(10, 50), 0};
    const int first = random.uniform(0, kFrames / 2);
    Paste(drive, Blotches(thing, random), {-thing.width, (size.height - thing.height) / 2},
          velocity, first, 1);
  } else if (spoiler == "lens") {
    drive.calibration.fx = drive.calibration.fy *= std::exp(uniform(-0.5, 0.5));
  } else {
    const double sigma = uniform(5, 60);
    for (cv::Mat1b& frame : drive.frames) {
      cv::Mat1s noise(size);
      random.fill(noise, cv::RNG::NORMAL, 0, sigma);
      cv::add(frame, noise, frame, cv::noArray(), CV_8U);
    }
  }
  return drive;
}

}  // namespace flowslam::testing
