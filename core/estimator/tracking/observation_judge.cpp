#include "tracking/observation_judge.h"

#include "tracking/static_scene.h"

namespace flowslam {

/// In a dissolve, the matches go over from one shot to the other, whose shape is not the map's.
/// Once that has begun, it takes more than a bare majority to believe the map again.
bool ObservationJudge::ContradictsMap(const Observation& observation) const {
  constexpr double kClearAgreement = 0.75;
  const double agreement = observation.map_agreement.value_or(map_in_doubt_ ? 0 : 1);
  if (!trusts_depth_) return false;
  return map_in_doubt_ ? agreement < kClearAgreement
                       : agreement < kTrustedAgreement && observation.moving_nodes.empty();
}

bool ObservationJudge::IsLost(const Observation& observation) const {
  // Fewer inliers than any of these can be chance, or a pattern that repeats.
  // Without depth a match need only lie on a line, which chance does more often.
  const double least_inliers = observation.fit ? 30 : 100;
  constexpr double kLeastShareOfUsual = 0.1;
  constexpr double kLeastShareOfMatches = 0.3;
  constexpr double kLargestTurnSigmaRad = 0.03;
  const double usual = observation.is_sparse ? 0 : usual_inliers_;
  const auto matches = static_cast<double>(observation.matches.size());
  return observation.Inliers() < std::max({least_inliers, kLeastShareOfUsual * usual,
                                           kLeastShareOfMatches * matches}) ||
         observation.TurnSigmaRad() > kLargestTurnSigmaRad || ContradictsMap(observation);
}

bool ObservationJudge::IsAmple(const Observation& observation) const {
  constexpr double kShareOfPoints = 0.45;
  constexpr double kLeastExplainedShare = 0.7;
  constexpr double kShareOfUsual = 0.3;
  constexpr double kInliersOfOrdinaryView = 500;
  if (IsLost(observation)) return false;
  const bool agrees = observation.map_agreement.value_or(1) >= kTrustedAgreement;
  if (observation.is_sparse) {
    return agrees && observation.ExplainedShare() >= kLeastExplainedShare &&
           observation.Inliers() >=
               kShareOfPoints * static_cast<double>(observation.host->points.size());
  }
  // A thing that moves would be in the way of any other keyframe too.
  return (agrees || !observation.moving_nodes.empty()) &&
         observation.Inliers() + static_cast<double>(observation.moving_matches) >=
             kShareOfUsual * std::max(usual_inliers_, kInliersOfOrdinaryView);
}

double ObservationJudge::Worth(const Observation& observation) const {
  if (IsLost(observation)) return 0;
  return observation.Inliers() * observation.ExplainedShare() *
         observation.map_agreement.value_or(1);
}

double ObservationJudge::ShareOfUsual(const Observation& observation) const {
  // Even in full overlap, a wider baseline loses the rest.
  constexpr double kShareThatLasts = 0.7;
  return observation.Inliers() / (kShareThatLasts * usual_inliers_ + 1);
}

void ObservationJudge::Learn(const Observation& observation, bool became_keyframe) {
  const bool lost = IsLost(observation);
  map_in_doubt_ = lost && (map_in_doubt_ || ContradictsMap(observation));
  if (lost || observation.is_sparse) return;
  usual_inliers_ = std::max<double>(became_keyframe ? 0 : usual_inliers_, observation.Inliers());
}

}  // namespace flowslam
