#pragma once

#include "config/core_options.h"
#include "tracking/observation.h"

namespace flowslam {

/// Decides when a frame replaces the reference.
class KeyframePolicy {
 public:
  enum class Decision {
    kKeepReference,
    kTriangulate,  ///< There is enough parallax for the solver's pose, and for new depth.
    kCarryDepth,   ///< There is not, but the reference is losing its matches and must go.
  };

  /// How far from the reference the next frame is expected to be.
  struct NextBaseline {
    double approach = 0;  ///< Along the optical axis, as a share of the way to the near things.
    double length_m = 0;  ///< 0 if the scale is arbitrary. Infinite if no depth bounds it.
  };

  KeyframePolicy(OdometryOptions options, const Camera& camera)
      : options_(std::move(options)), camera_(camera) {}

  Decision Decide(const Observation& observation, const NextBaseline& next) const;

  /// Whether a frame with this much parallax will probably become a keyframe.
  bool ExpectsKeyframe(double parallax_px, const NextBaseline& next) const;

  /// Notes how many matches a frame had with the reference, by which later frames are judged.
  void CountMatches(const Observation& observation);
  void StartNewReference() { counts_ = {}; }

 private:
  /// Sparse and dense matches are counted apart, since they are found in different ways.
  struct MatchCounts {
    double most_dense = 0;
    double most_sparse = 0;
    double sparse_share = 1;  ///< The latest sparse count, over the largest.
  };

  bool HasFaded(const Observation& observation) const;
  bool IsOutrun(const NextBaseline& next) const;
  double NeededParallaxPx(bool urgent) const;
  bool HasParallax(const Observation& observation, bool urgent) const;

  OdometryOptions options_;
  Camera camera_;
  MatchCounts counts_;
};

}  // namespace flowslam
