// Lenses that are no ordinary pinhole, motions that hide them, and the settings that hold them.
#include "frames/sequence.h"
#include "health/health.h"
#include "health/weak_stretches.h"
#include "tests/checks.h"
#include "tests/support/lens_walks.h"

namespace flowslam::testing {

/// Through the room, while turning by 55 degrees.
static Eigen::Isometry3d TurningWalk(int frame) {
  return Heading({-1.2 + 0.08 * frame, -1.4, -1.8 + 0.02 * frame}, 0.5 - 0.04 * frame,
                 -0.2 + 0.05 * std::sin(frame / 3.0));
}

TEST_CASE("an action camera's fisheye is found") {
  for (const double fov_deg : {120, 150}) {
    const Footage walk = FootageThrough(LensOfView(Lens::kEquidistant, fov_deg, -0.01, {480, 270}),
                                        SmallRoom(), 25, TurningWalk);
    const RunLog log = walk.RunWithoutLens();
    CHECK(log.calibration.lens == Lens::kEquidistant);
    CHECK(TrueFieldOfViewDeg(log.calibration) == doctest::Approx(fov_deg).epsilon(0.03));
    CHECK(walk.TurnErrorDeg(log, 0, 24) < 1);
    CHECK(log.warnings.empty());
  }
}

TEST_CASE("a wide lens keeps its view, and an ordinary one its size") {
  const Calibration fisheye = LensOfView(Lens::kEquidistant, 153, 0, {512, 512});
  CHECK(TrueFieldOfViewDeg(fisheye) == doctest::Approx(153).epsilon(1e-4));
  const Rectifier wide(fisheye, 1280, {});
  CHECK(Calibration{"", wide.Pinhole()}.FieldOfViewDeg() >= 140);
  const cv::Mat1b usable = wide.Rectify(cv::Mat1b(512, 512, 128)).mask;
  CHECK(usable.total() < 1.6 * 512 * 512);
  CHECK(cv::mean(usable)[0] > 0.95 * 255);

  const Calibration barrel = LensOfView(Lens::kRadialTangential, 85, -0.2, {752, 480});
  CHECK(Rectifier(barrel, 1280, {}).Pinhole().SeesSameRays(barrel.camera));
}

TEST_CASE("an orbit round a thing before a bare background shows the lens") {
  SceneBuilder builder({400, 300, 430, 430, 199.5, 149.5}, 10, 77);
  const Surface look = Look(SceneBuilder::kLeaves, 0.008, 1);
  builder.AddBox(Heading({0, 0, 0}, 0), {1, 0.5, 0.7}, look);
  builder.AddBox(Heading({-0.1, -0.5, 0}, 0.6), {0.45, 0.6, 0.45}, look);
  const Footage orbit(builder.scene, 72, [](int frame) {
    const double angle = frame * 5 / kDegreesPerRadian;
    return Heading({-2.6 * std::sin(angle), -1.5, -2.6 * std::cos(angle)}, angle, -0.38);
  });
  const RunLog log = orbit.RunWithoutLens();
  CHECK(log.calibration.camera.fx == doctest::Approx(430).epsilon(0.03));
  CHECK(orbit.ErrorM(log) < 0.05);
}

/// The walk, with each frame's focal length multiplied by `zoom(frame)`.
static Footage ZoomingWalk(const std::function<double(int frame)>& zoom) {
  constexpr int kFrames = 48;
  const auto pose_at = [](int frame) {
    return BlendPoses(TurningWalk(frame / 2), TurningWalk(frame / 2 + 1), frame % 2 / 2.0);
  };
  Footage walk(SmallRoom(), kFrames, pose_at);
  for (int frame = 0; frame < kFrames; ++frame) {
    Scene scene = SmallRoom();
    scene.camera = LensEstimate{scene.camera}.Zoomed(zoom(frame)).camera;
    walk.frames[frame] = Footage(scene, 1, [&](int /*frame*/) { return pose_at(frame); }).frames[0];
  }
  return walk;
}

TEST_CASE("a lens that breathes is followed") {
  const Footage walk = ZoomingWalk([](int frame) { return 1 + 0.015 * std::sin(frame / 3.0); });
  const RunLog log = walk.Run();
  CHECK(walk.ErrorM(log) < 0.01);
  CHECK(AssessHealth(log).verdict == Verdict::kGood);
}

TEST_CASE("a zoom and a change of lens are named with their frames, and no calibration is blamed") {
  for (const int frames : {16, 1}) {
    const Footage walk = ZoomingWalk(
        [&](int frame) { return 1 + 0.5 * std::clamp(frame - 20, 0, frames) / frames; });
    const RunLog log = walk.Run();
    const Health health = AssessHealth(log);
    INFO(Describe(health));
    CHECK(health.verdict == Verdict::kDoubtful);
    CHECK(log.lens_doubt.empty());
    const auto zooming = std::ranges::find_if(
        health.weak_stretches,
        [](const WeakStretch& stretch) { return stretch.reason.starts_with("the lens zooms"); });
    REQUIRE(zooming != health.weak_stretches.end());
    CHECK(std::abs(zooming->first_frame - 17) <= 4);
    CHECK(std::abs(zooming->last_frame - (23 + frames)) <= 4);
  }
}

TEST_CASE("a slow zoom is named too, apart from a later one") {
  FinalResult result;
  for (int frame = 0; frame < 300; ++frame) {
    const double slow = std::pow(1.002, std::clamp(frame - 50, 0, 100));
    result.keyframes.push_back({.frame = frame, .zoom = frame > 250 ? 1 : slow});
  }
  const std::vector<WeakStretch> stretches = ZoomingStretches(result);
  REQUIRE(stretches.size() == 2);
  CHECK(std::pair(stretches[0].first_frame, stretches[0].last_frame) == std::pair(50, 150));
  CHECK(std::pair(stretches[1].first_frame, stretches[1].last_frame) == std::pair(250, 251));
}

TEST_CASE("a lens search that fails gives its true cause") {
  Footage walk(SmallRoom(), 25, TurningWalk);
  CheckContains(walk.Picked({0, 0, 0, 0, 0, 0}).RunWithoutLens().lens_doubt,
                {"the view hardly changes"});
  cv::RNG random(1);
  for (cv::Mat1b& frame : walk.frames) random.fill(frame, cv::RNG::UNIFORM, 0, 255);
  const std::string doubt = walk.RunWithoutLens().lens_doubt;
  CheckContains(doubt, {"too few corners", "--calib"});
  CHECK(doubt.find("turns") == std::string::npos);
}

TEST_CASE("one setting holds the lens, and another leaves it unchecked") {
  const Footage walk(SmallRoom(), 25, TurningWalk);
  Calibration wrong{"", walk.camera};
  wrong.camera.fx = wrong.camera.fy = 1.15 * walk.camera.fx;
  const RunLog held = walk.RunWithLens(wrong, {"input.find_lens=false"});
  CHECK(held.result.lens.value().camera.SeesSameRays(wrong.camera));
  CHECK(held.result.lens.value().radial == std::array{0.0, 0.0});
  CheckContains(held.lens_doubt, {"contradicts"});

  const RunLog unchecked = walk.RunWithLens(wrong, {"input.check_lens=false"});
  CHECK(unchecked.result.lens.value().camera.fx < 0.98 * wrong.camera.fx);
  CHECK(unchecked.lens_doubt.empty());

  const auto paper = OptionsOf<InputOptions>(LoadConfig("paper"));
  CHECK_FALSE((paper.check_lens || paper.find_fixed_parts));
}

}  // namespace flowslam::testing
