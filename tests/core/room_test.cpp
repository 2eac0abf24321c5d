// Each variation of the room is as hard as its name says.
#include <opencv2/imgproc.hpp>

#include "scenes/scenes.h"
#include "tests/checks.h"

namespace flowslam::testing {
namespace {

constexpr int kMiddleOfWalk = 180;

Scene RoomWith(Hazard hazard) { return MakeRoom(1 + static_cast<int>(hazard)); }

/// The share of the view with a gradient in one direction at least, and in two.
std::pair<double, double> EdgesAndCorners(const cv::Mat1b& grey) {
  cv::Mat smooth;
  cv::GaussianBlur(grey, smooth, {}, 1);
  cv::Mat eigen;
  cv::cornerEigenValsAndVecs(smooth, eigen, 7, 3);
  const auto share = [&](int channel) {
    cv::Mat1f strength;
    cv::extractChannel(eigen, strength, channel);
    return cv::mean(strength > 2e-4)[0] / 255;
  };
  return {share(0), share(1)};
}

double Sharpness(const cv::Mat1b& grey) {
  cv::Mat smooth;
  cv::GaussianBlur(grey, smooth, {}, 1);
  cv::Mat1f gradient;
  cv::Sobel(smooth, gradient, CV_32F, 1, 0);
  return cv::norm(gradient);
}

}  // namespace

TEST_CASE("the room's flow carries one image onto the next, despite its rolling shutter") {
  Scene room = RoomWith(Hazard::kNone);
  room.sensor = {.readout = 0.9, .dark_variance = 0};
  const View view = Render(room, 60, 63);
  const auto residual = [&](const cv::Mat1b& next) {
    const cv::Mat1b warped = SampleAlongFlow(next, view.flow.flow, cv::BORDER_CONSTANT);
    return cv::norm(warped, view.grey, cv::NORM_L1, view.flow.valid & (warped > 0));
  };
  const double rolling = residual(Render(room, 63, 63).grey);
  room.sensor.readout = 0;
  CHECK(rolling < 0.7 * residual(Render(room, 63, 63).grey));
}

TEST_CASE("a bare wall has no edges, and the tiles have edges but next to no corners") {
  const auto view = [](Hazard hazard) {
    return EdgesAndCorners(Render(RoomWith(hazard), kMiddleOfWalk, kMiddleOfWalk).grey);
  };
  CHECK(view(Hazard::kNone).second > 0.05);
  CHECK(view(Hazard::kBareWall).first < 0.001);
  const auto [edges, corners] = view(Hazard::kOnlyEdges);
  CHECK(edges > 0.05);
  CHECK(corners < 0.005);
}

TEST_CASE("the pan on the spot turns past the view without moving, between two walks") {
  const auto poses = RoomWith(Hazard::kPanOnTheSpot).world_from_camera;
  const auto metres = [&](int from, int to) {
    return (poses.at(to).translation() - poses.at(from).translation()).norm();
  };
  CHECK(DegreesBetween(poses[138], poses[222]) > 70);
  CHECK(metres(138, 222) < 0.01);
  CHECK(metres(0, 138) > 2);
  CHECK(metres(222, 359) > 2);
}

TEST_CASE("the whip pan is fast, and blurs the picture") {
  Scene room = RoomWith(Hazard::kWhipPan);
  CHECK(room.fps * DegreesBetween(room.PoseAt(kMiddleOfWalk), room.PoseAt(kMiddleOfWalk + 1)) >
        250);
  const double blurred = Sharpness(Render(room, kMiddleOfWalk, kMiddleOfWalk).grey);
  room.sensor.exposure = 0;
  CHECK(blurred < 0.5 * Sharpness(Render(room, kMiddleOfWalk, kMiddleOfWalk).grey));
}

TEST_CASE("a hand covers the lens in the middle of the walk") {
  const Scene room = RoomWith(Hazard::kCoveredLens);
  const View covered = Render(room, kMiddleOfWalk, kMiddleOfWalk);
  CHECK(cv::countNonZero(covered.depth) == 0);
  cv::Mat1f parts;
  cv::resize(cv::Mat1f(covered.grey), parts, {16, 12}, 0, 0, cv::INTER_AREA);
  CHECK(cv::norm(parts - cv::mean(parts), cv::NORM_INF) < 0.2);
  CHECK(cv::countNonZero(Render(room, 100, 100).depth == 0) == 0);
}

TEST_CASE("the sparse walks have a fifth and a tenth of the frames") {
  CHECK(RoomWith(Hazard::kNone).world_from_camera.size() == 360);
  CHECK(RoomWith(Hazard::kEveryFifth).world_from_camera.size() == 72);
  CHECK(RoomWith(Hazard::kEveryTenth).world_from_camera.size() == 36);
}

TEST_CASE("no variation of the room walks into its furniture") {
  for (int variation = 1; variation <= 24; ++variation) {
    CAPTURE(variation);
    const Scene room = MakeRoom(variation);
    double nearest_m = INFINITY;
    for (const Eigen::Isometry3d& pose : room.world_from_camera) {
      for (const Surface& surface : room.surfaces) {
        Eigen::Vector3d offset = pose.translation() - surface.corner;
        for (const Eigen::Vector3d& side : {surface.across, surface.along}) {
          offset -= std::clamp(offset.dot(side) / side.squaredNorm(), 0.0, 1.0) * side;
        }
        nearest_m = std::min(nearest_m, offset.norm());
      }
    }
    CHECK(nearest_m > 0.3);
  }
}

}  // namespace flowslam::testing
