#include "tracking/keyframe_policy.h"

#include <doctest/doctest.h>

namespace flowslam::testing {

static KeyframeDecision DecisionFor(const ViewChange& change, const OdometryOptions& options = {}) {
  return DecideKeyframe(change, options, {1280, 720, 900, 900, 639.5, 359.5});
}

TEST_CASE("a frame becomes a keyframe once it has the parallax, and later if it is blurred") {
  const double enough_px = OdometryOptions().min_parallax_px;
  CHECK(DecisionFor({.parallax_px = 0.9 * enough_px}) == KeyframeDecision::kKeepReference);
  CHECK(DecisionFor({.parallax_px = 1.1 * enough_px}) == KeyframeDecision::kTriangulate);
  CHECK(DecisionFor({.parallax_px = 1.1 * enough_px, .sharpness = 0.4}) ==
        KeyframeDecision::kKeepReference);
  CHECK(DecisionFor({.parallax_px = 2.1 * enough_px, .sharpness = 0.1}) ==
        KeyframeDecision::kTriangulate);
}

TEST_CASE("a reference that leaves the view is replaced, with new depth if there is any parallax") {
  CHECK(DecisionFor({.parallax_px = 5, .overlap = 0.6}) == KeyframeDecision::kTriangulate);
  CHECK(DecisionFor({.parallax_px = 0, .overlap = 0.6}) == KeyframeDecision::kCarryDepth);
  CHECK(DecisionFor({.parallax_px = 0, .overlap = 0.9}) == KeyframeDecision::kKeepReference);
}

TEST_CASE("a still view keeps its reference while something passes in front") {
  CHECK(DecisionFor({.overlap = 0.3, .corner_motion_px = 0.1, .flow_px = 0.2}) ==
        KeyframeDecision::kKeepReference);
}

TEST_CASE("near things that are about to pass make a keyframe, however little the far ones move") {
  CHECK(DecisionFor({.parallax_px = 5, .next_approach = 0.6}) == KeyframeDecision::kTriangulate);
  OdometryOptions options;
  options.max_baseline_m = 2.5;
  CHECK(DecisionFor({.parallax_px = 5, .next_baseline_m = 2}, options) ==
        KeyframeDecision::kKeepReference);
  CHECK(DecisionFor({.parallax_px = 5, .next_baseline_m = 3}, options) ==
        KeyframeDecision::kTriangulate);
}

}  // namespace flowslam::testing
