#include "flowslam/toolkit/scale_cues/mounting.h"

#include <numbers>
#include <opencv2/core/utility.hpp>

#include "overhead_view.h"

namespace flowslam::scale_cues {
namespace {

// Turning counts as evidence once the sum of the squared angles reaches this.
constexpr double kTellingTurnsRad2 = 0.01;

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
  CountTurn(request.second_from_first);
  if (sweeps_due_ > 0) Sweep(request);
  if (const int best = BestRoll(); best != best_) {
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
    ++rolls_[best_].measured_steps;
  } else if (misses_ % kMissesPerSweep == 0) {
    ++sweeps_due_;
  }
}

double Mounting::RollRad() const { return RollOfIndex(best_, kRolls) + correction_rad_; }

bool Mounting::IsBacked() const {
  constexpr double kUprightCosine = 0.85;
  // This is cos^2 of 8 degrees. A road that is seen to one side is measured wrongly by more roll.
  constexpr double kBackingShare = 0.98;
  return std::cos(RollRad()) > kUprightCosine ||
         (turns_rad2_ > kTellingTurnsRad2 && ShareOfTurns(best_) > kBackingShare);
}

std::string Mounting::Doubt() const {
  constexpr double kSamePlaneCosine = 0.7;
  constexpr double kLeastShareOfTurns = 0.25;
  constexpr double kMostShareElsewhere = 0.05;
  // Another plane with this many times the evidence of the chosen one puts that in doubt.
  constexpr double kRivalFactor = 1.5;
  int measured = 0;
  int elsewhere = 0;
  double rival = 0;
  for (int roll = 0; roll < kRolls; ++roll) {
    measured += rolls_[roll].measured_steps;
    if (std::cos(RollOfIndex(roll - best_, kRolls)) > kSamePlaneCosine) continue;
    elsewhere += rolls_[roll].measured_steps;
    rival = std::max(rival, Evidence(roll));
  }
  if (ShareOfTurns(best_) < kLeastShareOfTurns) return "the vehicle does not turn on it";
  if (elsewhere > kMostShareElsewhere * measured) return "it was not always on the same side";
  if (rival > kRivalFactor * Evidence(best_)) return "a nearer plane runs along the path";
  return "";
}

void Mounting::CountTurn(const Eigen::Isometry3d& second_from_first) {
  // Bumps turn a vehicle by less than this in a step.
  constexpr double kLeastTurnRad = 0.03;
  const Eigen::Vector3d turn = VectorFromRotation(second_from_first.linear());
  if (turn.norm() <= kLeastTurnRad) return;
  turns_rad2_ += turn.squaredNorm();
  for (int roll = 0; roll < kRolls; ++roll) {
    const RoadAxes axes(second_from_first, RollOfIndex(roll, kRolls));
    rolls_[roll].turns_rad2 += std::pow(turn.dot(axes.down), 2);
  }
}

/// Of the turning, the share about this roll's normal. It is 1 until there has been some.
double Mounting::ShareOfTurns(int roll) const {
  return (rolls_[roll].turns_rad2 + kTellingTurnsRad2) / (turns_rad2_ + kTellingTurnsRad2);
}

void Mounting::Sweep(const ScaleRequest& request) {
  --sweeps_due_;
  cv::parallel_for_({0, kRolls}, [&](const cv::Range& range) {
    for (int roll = range.start; roll < range.end; ++roll) {
      const RoadAxes axes(request.second_from_first, RollOfIndex(roll, kRolls));
      // The nearer a plane is, the more of its distances the same step measures.
      if (const auto match = MatchFromAbove(request, axes)) {
        rolls_[roll].votes += match->correlation * match->correlation * match->step;
      }
    }
  });
}

int Mounting::BestRoll() const {
  std::array<double, kRolls> scores{};
  for (int roll = 0; roll < kRolls; ++roll) {
    scores[roll] = Evidence(roll) * OddsOfRoll(RollOfIndex(roll, kRolls));
  }
  return static_cast<int>(std::max_element(scores.begin(), scores.end()) - scores.begin());
}

}  // namespace flowslam::scale_cues
