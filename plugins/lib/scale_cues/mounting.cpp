#include "flowslam/toolkit/scale_cues/mounting.h"

#include <numbers>
#include <opencv2/core/utility.hpp>

#include "overhead_view.h"

namespace flowslam::scale_cues {
namespace {

double RollOfIndex(int index, int count) { return 2 * std::numbers::pi * index / count; }

/// Most cameras are upright, and mounted square to within a few degrees. A plane at the side is
/// more often a wall than one overhead is a ceiling.
double OddsOfRoll(double roll_rad) {
  constexpr double kSideOdds = 0.4;
  constexpr double kOverheadOdds = 0.6;
  constexpr double kSquareOdds = 1.4;
  constexpr double kSquareRad = 0.04;
  const double cosine = std::cos(roll_rad);
  const bool square = std::abs(std::remainder(roll_rad, std::numbers::pi / 2)) < kSquareRad;
  return std::lerp(kSideOdds, cosine > 0 ? 1 : kOverheadOdds, cosine * cosine) *
         (square ? kSquareOdds : 1);
}

}  // namespace

void Mounting::Update(const ScaleRequest& request) {
  // Bumps turn a vehicle by less than this in a step.
  constexpr double kLeastTurnRad = 0.03;
  const Eigen::Vector3d turn = VectorFromRotation(request.second_from_first.linear());
  if (turn.norm() > kLeastTurnRad) turns_ += turn * turn.transpose();
  if (sweeps_due_ > 0) Sweep(request);
  if (const int best = BestRoll(request); best != best_) {
    best_ = best;
    correction_rad_ = 0;
  }
}

void Mounting::Report(std::optional<double> residual_rad) {
  // The camber changes along a road, so the correction is a mean over about ten steps.
  constexpr double kGain = 0.1;
  constexpr int kMissesPerSweep = 5;
  misses_ = residual_rad ? 0 : misses_ + 1;
  if (residual_rad) {
    correction_rad_ += kGain * *residual_rad;
  } else if (misses_ % kMissesPerSweep == 0) {
    ++sweeps_due_;
  }
}

double Mounting::RollRad() const { return RollOfIndex(best_, kRolls) + correction_rad_; }

void Mounting::Sweep(const ScaleRequest& request) {
  --sweeps_due_;
  cv::parallel_for_({0, kRolls}, [&](const cv::Range& range) {
    for (int roll = range.start; roll < range.end; ++roll) {
      const RoadAxes axes(request.second_from_first, RollOfIndex(roll, kRolls));
      // The nearer a plane is, the more of its distances the same step measures.
      if (const auto match = MatchFromAbove(request, axes)) {
        votes_[roll] += match->correlation * match->correlation * match->step;
      }
    }
  });
}

int Mounting::BestRoll(const ScaleRequest& request) const {
  // Turns count once their squares add up to this.
  constexpr double kTellingTurnsRad2 = 0.01;
  std::array<double, kRolls> scores{};
  for (int roll = 0; roll < kRolls; ++roll) {
    const double roll_rad = RollOfIndex(roll, kRolls);
    const Eigen::Vector3d down = RoadAxes(request.second_from_first, roll_rad).down;
    const double about_down =
        (down.dot(turns_ * down) + kTellingTurnsRad2) / (turns_.trace() + kTellingTurnsRad2);
    scores[roll] = votes_[roll] * about_down * OddsOfRoll(roll_rad);
  }
  return static_cast<int>(std::max_element(scores.begin(), scores.end()) - scores.begin());
}

}  // namespace flowslam::scale_cues
