// Footage with a weak moment, which must be survived, mended or named.
#include <opencv2/imgproc.hpp>

#include "flowslam/statistics.h"
#include "tests/support/footage.h"
#include "tests/tracked.h"

namespace flowslam::testing {
namespace {

/// The numbers from `first` up to, but not with, `end`.
std::vector<int> Counting(int first, int end, int step = 1) {
  std::vector<int> numbers;
  for (int number = first; number < end; number += step) numbers.push_back(number);
  return numbers;
}

/// Two shots of a walk, with a cut between them.
std::vector<int> TwoShots(std::vector<int> first, const std::vector<int>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// Round the table, 2 degrees and 6 cm a frame, and looking across it.
const Footage& WalkRoundTable() {
  static const Footage walk(SmallRoom(), 90, [](int frame) {
    const double angle = 0.035 * frame;
    return Heading({-1.8 * std::sin(angle), -1.5, -1.8 * std::cos(angle)}, angle, -0.25);
  });
  return walk;
}

bool NamesAsWeak(const RunLog& log, int first, int last) {
  return std::ranges::any_of(log.health.weak_stretches, [&](const WeakStretch& stretch) {
    return stretch.first_frame <= last && stretch.last_frame >= first;
  });
}

/// A corridor of bays that are all the same.
Scene CorridorOfLikeBays(double bay_m) {
  SceneBuilder builder({400, 226, 280, 280, 199.5, 112.5}, 10, 1);
  const Surface print = Look(builder.AddTexture(Print), 0.01, 1);
  for (const double height_m : {0.0, 2.6})
    builder.AddFlat({-1.3, -height_m, 0}, 2.6, bay_m, Look(SceneBuilder::kLeaves, 0.01, 1));
  for (const double x : {-1.3, 1.3})
    builder.Add({{x, 0, 0}, {0, 0, bay_m}, {0, -2.6, 0}, print.texture, print.texel_m});
  builder.AddBox(Heading({-1.1, 0, bay_m / 2}, 0), {0.4, 1.9, 0.8}, print);
  std::vector<Surface>& surfaces = builder.scene.surfaces;
  const std::vector<Surface> bay = surfaces;
  for (int copy = 1; copy < 12; ++copy) {
    for (const Surface& surface : bay) surfaces.emplace_back(surface).corner.z() += copy * bay_m;
  }
  return builder.scene;
}

}  // namespace

TEST_CASE("a dissolve and a push are not taken for the camera's motion") {
  constexpr int kStart = 18;
  constexpr int kLength = 12;
  const Footage& walk = WalkRoundTable();
  // The second shot walks the other way.
  std::vector<int> second_shot = Counting(50, 80);
  std::ranges::reverse(second_shot);
  for (const bool pushes : {false, true}) {
    CAPTURE(pushes);
    Footage film = walk.Picked(TwoShots(Counting(0, kStart), second_shot));
    for (int i = 0; i < kLength; ++i) {
      const cv::Mat1b& leaving = walk.frames[kStart + i];
      const cv::Mat1b& coming = walk.frames[second_shot[i]];
      const double share = (i + 1.0) / (kLength + 1);
      const int seam = cvRound(share * leaving.cols);
      if (pushes) {
        cv::hconcat(leaving.colRange(seam, leaving.cols), coming.colRange(0, seam),
                    film.frames[kStart + i]);
      } else {
        cv::addWeighted(leaving, 1 - share, coming, share, 0, film.frames[kStart + i]);
      }
    }
    const RunLog log = film.Run();
    const int last = static_cast<int>(film.frames.size()) - 1;
    if (log.result.pieces[0] == log.result.pieces[last]) {
      CHECK(film.TurnErrorDeg(log, 0, last) < 1);
    } else {
      CHECK(NamesAsWeak(log, kStart, kStart + kLength));
    }
    CHECK(film.TurnErrorDeg(log, 0, kStart - 1) < 1);
    CHECK(film.TurnErrorDeg(log, kStart + kLength, last) < 1);
  }
}

TEST_CASE("a pan between two walks keeps its rotation, and is named for the scale that it loses") {
  constexpr int kWalk = 20;
  constexpr int kPan = 30;
  const Footage film(SmallRoom(), 2 * kWalk + kPan, [=](int frame) {
    const int walked = std::min(frame, kWalk) + std::max(0, frame - kWalk - kPan);
    return Heading({-1 + 0.05 * walked, -1.5, -1.5}, 0.1 * std::clamp(frame - kWalk, 0, kPan),
                   -0.2);
  });
  const RunLog log = film.Run();
  CHECK(log.result.segments == 1);
  CHECK(film.TurnErrorDeg(log, kWalk, kWalk + kPan) < 0.5);
  CHECK(log.health.verdict == Verdict::kDoubtful);
  CHECK(NamesAsWeak(log, kWalk, kWalk + kPan));
  CHECK_FALSE(NamesAsWeak(log, 0, kWalk - 5));
  const auto [surer, vaguer] =
      std::minmax(log.result.keyframes[1].scale_sigma, log.result.keyframes.back().scale_sigma);
  CHECK(surer < 0.05);
  CHECK(vaguer > 0.2);
}

TEST_CASE("a piece that fits in several places is joined to none") {
  constexpr double kBayM = 4;
  // The camera is rolled while it is covered, so that only its corners can place it.
  Footage film(CorridorOfLikeBays(kBayM), 135, [](int frame) {
    const double z = 0.3 + 0.12 * frame;
    return Heading({0.15 * std::sin(1.3 * z), -1.5, z}, 0.15 * std::sin(0.9 * z), 0,
                   frame < 100 ? 0 : 0.8);
  });
  for (const int covered : Counting(84, 104)) film.frames[covered].setTo(0);
  // So short a memory has only the LoopCloser to go by.
  const RunLog log = film.Run({"odometry.local_keyframes=1"});
  CHECK(log.result.segments == 2);
  CHECK(log.result.loops.size() >= 2);
  CHECK(log.result.graph.loops.empty());
}

TEST_CASE("photos in no order become one piece") {
  std::vector<int> order;
  constexpr int kPhotos = 17;
  for (const int i : Counting(0, kPhotos)) order.push_back(5 * (7 * i % kPhotos));
  const Footage photos = WalkRoundTable().Picked(order);
  const RunLog log = photos.Run();
  CHECK(log.result.segments == 1);
  CHECK(std::ranges::count(log.result.has_own_pose, true) == kPhotos);
  CHECK(photos.ErrorM(log) < 0.01);
}

TEST_CASE("a lost frame is found at the second look, in a place that the run came to later") {
  constexpr int kStray = 10;
  std::vector<int> order = Counting(0, 80, 2);
  order.insert(order.begin() + kStray, 75);
  const Footage film = WalkRoundTable().Picked(order);
  const RunLog log = film.Run();
  REQUIRE(log.frames[kStray].status == FrameStatus::kLost);
  CHECK(log.frames[kStray].found_later);
  CHECK(film.ErrorM(log) < 0.01);
  CHECK_FALSE(film.Run({"odometry.second_look=false"}).frames[kStray].found_later);
}

TEST_CASE("an orbit round a thing before a bare background is closed") {
  SceneBuilder builder({400, 300, 430, 430, 199.5, 149.5}, 30, 1);
  const Surface print = Look(builder.AddTexture(Print), 0.004, 1);
  builder.AddBox(Heading({0, 0, 0}, 0), {1, 0.5, 0.7}, print);
  builder.AddBox(Heading({-0.1, -0.5, 0}, 0), {0.45, 0.6, 0.45}, print);
  constexpr int kFrames = 90;
  const Footage orbit(builder.scene, kFrames + 5, [](int frame) {
    const double angle = 2 * std::numbers::pi * frame / kFrames;
    return Heading({-2.6 * std::sin(angle), -1.5, -2.6 * std::cos(angle)}, angle, -0.38);
  });
  const RunLog log = orbit.Run();
  CHECK(std::ranges::any_of(log.result.loops, [](const Loop& loop) {
    return loop.weight > 0.5 && loop.frame - loop.earlier_frame > kFrames / 2;
  }));
  CHECK(orbit.TurnErrorDeg(log, 0, kFrames - 1) < 1);
}

TEST_CASE("a burst of blur leaves one segment and one scale") {
  Footage film = WalkRoundTable().Picked(Counting(0, 50));
  for (const int frame : Counting(22, 28))
    cv::blur(film.frames[frame], film.frames[frame], {61, 41});
  const RunLog log = film.Run();
  CHECK(log.result.keyframes.back().segment == 0);
  const auto scale = [&](int from, int to) {
    const Poses& poses = log.result.world_from_camera;
    return (poses[to].translation() - poses[from].translation()).norm() /
           (film.truth[to].translation() - film.truth[from].translation()).norm();
  };
  CHECK(std::abs(scale(30, 49) / scale(0, 19) - 1) < 0.03);
}

TEST_CASE("a leap back to a view that the local map has dropped is relocalised, with no break") {
  const Footage film = WalkRoundTable().Picked(TwoShots(Counting(0, 90), Counting(30, 40)));
  const Words settings{"odometry.local_keyframes=1"};
  const RunLog log = film.Run(settings);
  CHECK(log.LostFrames() == 0);
  CHECK(log.result.keyframes.back().segment == 0);
  CHECK(film.TurnErrorDeg(log, 89, 90) < 1);
  CHECK(film.Run(settings + Words{"loop.plugin=none"}).result.keyframes.back().segment == 1);
}

TEST_CASE("frames from before there was any depth are posed against the final map") {
  const Footage film(SmallRoom(), 40, [](int frame) {
    return Heading({0.012 * frame, -1.5, -1.8}, 0, -0.25);
  });
  const RunLog log = film.Run();
  REQUIRE(log.frames[3].status == FrameStatus::kRotation);
  const Poses& poses = log.result.world_from_camera;
  std::vector<double> steps;
  for (std::size_t i = 1; i < poses.size(); ++i)
    steps.push_back((poses[i].translation() - poses[i - 1].translation()).norm());
  CHECK(std::ranges::max(steps) < 1.5 * Median(steps));
  CHECK(std::ranges::min(steps) > 0.5 * Median(steps));
}

TEST_CASE("the frame before a cut stays on its own side of it") {
  const Footage film = WalkRoundTable().Picked(TwoShots(Counting(30, 50), Counting(10, 40)));
  const RunLog log = film.Run();
  REQUIRE(log.result.segments == 1);
  CHECK(film.ErrorM(log) < 0.01);
}

TEST_CASE("with feedback, the tracker learns a lens that is a little wrong") {
  const Footage& walk = WalkRoundTable();
  Camera wrong = walk.camera;
  wrong.fx = wrong.fy *= 1.03;
  std::vector<Frame> frames;
  for (const int i : Counting(0, 90)) frames.push_back({i, 0.1 * i, walk.frames[i]});
  const auto live_error_deg = [&](const std::string& feedback) {
    const std::vector<FrameResult> live =
        Track(LoadConfig("default", {"odometry.feedback=" + feedback}), wrong, frames).live;
    return DegreesBetween(live[50].world_from_camera.inverse() * live[89].world_from_camera,
                          walk.truth[50].inverse() * walk.truth[89]);
  };
  CHECK(live_error_deg("true") < live_error_deg("false"));
}

}  // namespace flowslam::testing
