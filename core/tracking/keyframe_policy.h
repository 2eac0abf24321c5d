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

  KeyframePolicy(OdometryOptions options, const Camera& camera)
      : options_(std::move(options)), camera_(camera) {}

  /// `next_baseline_m` is how far the next frame will be from the reference, if metres are known.
  Decision Decide(const Observation& observation, std::optional<double> next_baseline_m);

  void StartNewReference() { most_matches_ = 0; }

 private:
  bool HasParallax(const Observation& observation, bool urgent) const;

  OdometryOptions options_;
  Camera camera_;
  std::size_t most_matches_ = 0;  ///< That any frame has had with the reference.
};

}  // namespace flowslam
