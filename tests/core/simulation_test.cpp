#include <opencv2/imgproc.hpp>

#include "tests/checks.h"

namespace flowslam::testing {

static const Words kOutdoorScenes{"street", "highway", "forest"};

TEST_CASE(
    "an outdoor scene's flow carries one image onto the next, and its depth meets the ground") {
  for (const std::string& name : kOutdoorScenes) {
    CAPTURE(name);
    Scene scene = MakeScene(name);
    scene.camera = Resized(scene.camera, {scene.camera.width / 2, scene.camera.height / 2});
    const View view = Render(scene, 60, 61);
    const cv::Mat1b next = Render(scene, 61, 61).grey;
    const cv::Mat1b warped = SampleAlongFlow(next, view.flow.flow, cv::BORDER_CONSTANT);
    const cv::Mat1b seen = view.flow.valid & (warped > 0);
    CHECK(cv::norm(warped, view.grey, cv::NORM_L1, seen) <
          0.5 * cv::norm(next, view.grey, cv::NORM_L1, seen));
    const cv::Point below(scene.camera.width / 2, scene.camera.height - 1);
    CHECK(std::abs((scene.world_from_camera[60] *
                    (view.depth(below) * scene.camera.Ray({below.x, below.y})))
                       .y()) < 0.003);
  }
}

TEST_CASE("the street is a closed loop with a stop, and the other paths are as described") {
  const Scene street = MakeStreet(2);
  const auto& poses = street.world_from_camera;
  CHECK((poses[street.lap_frames - 1].translation() - poses[0].translation()).norm() < 1.7);
  CHECK(std::adjacent_find(poses.begin(), poses.end(), [](const auto& left, const auto& right) {
          return left.isApprox(right);
        }) != poses.end());
  CHECK(MakeHighway().FirstFromCamera(1).translation().norm() ==
        doctest::Approx(2.7).epsilon(0.001));
  CHECK(MakeForest().world_from_camera.size() == 563);
}

TEST_CASE("another variation of an outdoor scene has the same path among other things") {
  for (const std::string& name : kOutdoorScenes) {
    const Scene first = MakeScene(name);
    const Scene second = MakeScene(name, 1, 2);
    CHECK(first.FirstFromCamera(100).isApprox(second.FirstFromCamera(100)));
    CHECK(cv::norm(Render(first, 0, 0).depth, Render(second, 0, 0).depth) > 0);
  }
}

}  // namespace flowslam::testing
