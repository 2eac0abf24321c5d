#include <opencv2/imgproc.hpp>

#include "flowslam/statistics.h"
#include "tests/support/coverage.h"
#include "tests/tracked.h"
#include "tracking/error_model.h"

namespace flowslam::testing {

static double ChiSquareOf(const Vector6d& error, const Matrix6d& covariance) {
  return error.dot(covariance.ldlt().solve(error));
}

TEST_CASE("the covariance is of the size of the errors, on a drive and on a flight") {
  const Clip clip(30);
  const Coverage drive =
      MeasureCoverage(LoadConfig("kitti", {"odometry.min_parallax_px=4"}), clip.scene, clip.frames);
  CHECK(drive.steps >= 25);
  CHECK(drive.percent >= 85);
  CHECK(drive.median_chi_square > 1);
  // Flying sideways over the ground, all the patches of so small an image share a bias.
  const Coverage flight =
      MeasureCoverage(LoadConfig("aerial"), SharedCircle().scene, SharedCircle().frames);
  CHECK(flight.median_chi_square > 1);
  CHECK(flight.median_chi_square < kChiSquare95);
}

TEST_CASE("a calibration that the matches contradict widens the covariance") {
  Scene wrong = SharedCircle().scene;
  std::vector<Frame> frames;
  for (const Frame& frame : SharedCircle().frames) {
    // A barrel distortion of 3 %, which the pipeline is not told of.
    cv::Mat2f sources(frame.grey.size());
    sources.forEach([&](cv::Vec2f& source, const int* at) {
      Eigen::Vector3d ray = wrong.camera.Ray({at[1], at[0]});
      ray.head<2>() *= 1 - 0.03 * ray.head<2>().squaredNorm();
      source = cv::Vec2d(wrong.camera.Project(ray).x(), wrong.camera.Project(ray).y());
    });
    frames.push_back({frame.index, frame.time_s});
    cv::remap(frame.grey, frames.back().grey, sources, cv::noArray(), cv::INTER_CUBIC,
              cv::BORDER_REPLICATE);
  }
  CHECK(MeasureCoverage(LoadConfig("aerial", {"refine.plugin=none"}), wrong, frames).percent >= 80);
}

TEST_CASE(
    "the graph's edges have the covariance that the frames gave out, and loops keep its "
    "convention") {
  const auto& [scene, frames] = SharedCircle();
  const Tracked tracked =
      Track(LoadConfig("aerial", kEarlyLoops + Words{"refine.plugin=none"}), scene.camera, frames);
  const FinalResult& result = tracked.result;
  for (const PoseEdge& edge : result.graph.odometry) {
    const FinalKeyframe& keyframe = result.keyframes[edge.second];
    const Matrix6d covariance =
        ScaleCovariance(tracked.live[keyframe.frame].covariance, keyframe.world_from_camera.scale);
    CHECK((edge.information * covariance).isIdentity(1e-4));
  }

  const double scale = tracked.Position(28).norm() / scene.FirstFromCamera(28).translation().norm();
  std::vector<double> chi_squares;
  for (const PoseEdge& loop : result.graph.loops) {
    const Eigen::Isometry3d truth =
        scene.world_from_camera[result.keyframes[loop.second].frame].inverse() *
        scene.world_from_camera[result.keyframes[loop.first].frame];
    const Vector6d error =
        MotionError(loop.first_from_second.rigid.inverse(), ScaleTranslation(truth, scale));
    chi_squares.push_back(error.dot(loop.information * error));
  }
  CHECK(chi_squares.size() >= 2);
  CHECK(Median(chi_squares) < kChiSquare95);
}

TEST_CASE("the covariance is largest when least is known, and holds the truth there too") {
  const Clip& clip = SharedClip();
  std::vector<Frame> frames = clip.frames;
  frames[6].grey = cv::Mat1b();
  frames[8].grey = cv::Mat1b(frames[0].grey.size(), 0);
  const Tracked tracked = Track(LoadConfig("kitti"), clip.scene.camera, frames);
  REQUIRE(tracked.live[8].status == FrameStatus::kLost);
  const auto sigmas = [&](int frame) -> Eigen::Array<double, 6, 1> {
    return tracked.live[frame].covariance.diagonal().cwiseSqrt();
  };
  CHECK((sigmas(6) > 3 * sigmas(5)).all());
  CHECK((sigmas(8) > 3 * sigmas(6)).all());
  for (const int held : {6, 8}) {
    const int reference = tracked.result.keyframes[tracked.live[held].keyframe].frame;
    const Eigen::Isometry3d motion =
        tracked.live[held].world_from_camera.inverse() * tracked.live[reference].world_from_camera;
    CHECK(ChiSquareOf(MotionError(motion, clip.SecondFromFirst(reference, held)),
                      tracked.live[held].covariance) < kChiSquare95);
  }
}

TEST_CASE("a turn with no depth makes edges that are weak in translation") {
  const auto [scene, frames] = Flight(50, [](int frame) {
    return Heading({0, -2, 0.2 * std::min(frame, 8)}, 0.1 * std::max(0, frame - 8));
  });
  const Tracked tracked =
      Track(LoadConfig("aerial", {"scale.camera_height_m=2"}), scene.camera, frames);
  REQUIRE(tracked.live.back().status == FrameStatus::kRotation);
  CHECK(std::sqrt(tracked.live.back().covariance(0, 0)) > 0.1);
  const Matrix6d covariance = tracked.result.graph.odometry.back().information.inverse();
  CHECK(std::sqrt(covariance.diagonal().head<3>().minCoeff()) > 0.1);
  CHECK(std::sqrt(covariance.diagonal().tail<3>().maxCoeff()) < 0.01);
}

TEST_CASE("a length is as uncertain as its cues, or as their disagreement with it") {
  ErrorModel agreeing;
  ErrorModel disagreeing;
  for (int step = 0; step < 50; ++step) {
    agreeing.LearnScale({{0, 1e-5}, {{0, 4e-4}}});
    disagreeing.LearnScale({{0, 1e-5}, {{0.05, 4e-4}}});
  }
  // The fixed point of p = 1 / (1 / (p + q) + 1 / r).
  CHECK(agreeing.UnitVariance() == doctest::Approx(5.84e-5).scale(0).epsilon(0.01));
  CHECK(std::sqrt(disagreeing.UnitVariance()) == doctest::Approx(0.05).scale(0).epsilon(0.02));
  agreeing.LearnScale({{0, 0.1}, {}});
  CHECK(agreeing.UnitVariance() > 0.1);
}

}  // namespace flowslam::testing
