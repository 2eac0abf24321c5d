#include "rendering/sensor.h"

#include <opencv2/imgproc.hpp>

namespace flowslam {

double TimeOfRow(const Scene& scene, int frame, int y) {
  return frame + scene.sensor.readout * (static_cast<double>(y) / scene.camera.height - 0.5);
}

cv::Mat1f WithMotionBlur(const cv::Mat1f& light, const cv::Mat1f& depth, const Scene& scene,
                         int frame) {
  const double exposure = scene.sensor.exposure;
  if (exposure == 0) return light;
  const Eigen::Isometry3d end_from_start =
      scene.PoseAt(frame + exposure / 2).inverse() * scene.PoseAt(frame - exposure / 2);
  cv::Mat2f pixels(light.size());
  cv::Mat2f streaks(light.size());
  for (int y = 0; y < light.rows; ++y) {
    for (int x = 0; x < light.cols; ++x) {
      const double inverse_depth = depth(y, x) > 0 ? 1 / depth(y, x) : 0;
      const Eigen::Vector2d end =
          scene.camera.Project(end_from_start.linear() * scene.camera.Ray({x, y}) +
                               inverse_depth * end_from_start.translation());
      pixels(y, x) = cv::Vec2i(x, y);
      streaks(y, x) = cv::Vec2d(end.x() - x, end.y() - y);
    }
  }
  // The mean of pictures along each pixel's streak, about a pixel apart.
  const int count = 1 + cvCeil(cv::norm(streaks, cv::NORM_INF));
  cv::Mat1f sum = cv::Mat1f::zeros(light.size());
  cv::Mat1f moved;
  for (int i = 0; i < count; ++i) {
    cv::remap(light, moved, cv::Mat2f(pixels + streaks * ((i + 0.5) / count - 0.5)), {},
              cv::INTER_LINEAR, cv::BORDER_REPLICATE);
    sum += moved;
  }
  return sum / count;
}

FramePoses::FramePoses(const Scene& scene, int frame) : scene_(scene) {
  for (int y = 0; y < scene.camera.height; ++y) {
    world_from_row_.push_back(scene.PoseAt(TimeOfRow(scene, frame, y)));
    row_from_world_.push_back(world_from_row_.back().inverse());
  }
}

Eigen::Vector3d FramePoses::InCamera(const Eigen::Vector3d& point_in_world) const {
  // Each round shrinks the error of the row at least tenfold.
  const int rounds = scene_.sensor.readout > 0 ? 3 : 0;
  const Camera& camera = scene_.camera;
  Eigen::Vector3d point = row_from_world_[camera.height / 2] * point_in_world;
  for (int round = 0; round < rounds && point.z() > 0; ++round) {
    const double y = std::clamp(camera.Project(point).y(), 0.0, camera.height - 1.0);
    point = row_from_world_[cvRound(y)] * point_in_world;
  }
  return point;
}

cv::Mat1b CoverWithHand(const Scene& scene, int frame, cv::Mat1f& light) {
  // The hand is far out of focus, so its rim is this share of the view wide.
  constexpr double kRim = 0.2;
  constexpr double kGlowGrey = 6;
  cv::Mat1b covered = cv::Mat1b::zeros(light.size());
  const double share = scene.covered_share ? scene.covered_share(frame) : 0;
  for (int x = 0; x < light.cols; ++x) {
    const double shade = std::min((share * (1 + kRim) - 1.0 * x / light.cols) / kRim, 1.0);
    if (shade <= 0) break;
    light.col(x) = light.col(x) * (1 - shade) + kGlowGrey * shade;
    if (shade > 0.5) covered.col(x) = 255;
  }
  return covered;
}

cv::Mat1b WithNoise(const cv::Mat1f& light, const Sensor& sensor, int frame) {
  cv::Mat1f noise(light.size());
  cv::RNG((static_cast<std::uint64_t>(sensor.seed) << 20) + frame + 1)
      .fill(noise, cv::RNG::NORMAL, 0, 1);
  cv::Mat1f sigma;
  cv::sqrt(cv::max(light, 0) * sensor.variance_per_grey + sensor.dark_variance, sigma);
  cv::Mat1b grey;
  cv::Mat1f(light + sigma.mul(noise)).convertTo(grey, CV_8U);
  return grey;
}

}  // namespace flowslam
