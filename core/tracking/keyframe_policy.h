#pragma once

#include "core/config/core_options.h"
#include "core/tracking/observation.h"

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
    double length_m = 0;  ///< 0 if metres are not known.
  };

  KeyframePolicy(OdometryOptions options, const Camera& camera)
      : options_(std::move(options)), camera_(camera) {}

  Decision Decide(const Observation& observation, const NextBaseline& next);

  void StartNewReference() { most_matches_ = 0; }

 private:
  bool HasParallax(const Observation& observation, bool urgent) const;

  OdometryOptions options_;
  Camera camera_;
  std::size_t most_matches_ = 0;  ///< That any frame has had with the reference.
};

}  // namespace flowslam
