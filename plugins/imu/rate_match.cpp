#include "rate_match.h"

#include <numeric>

#include "flowslam/linear_algebra.h"
#include "flowslam/statistics.h"

namespace flowslam::imu {
namespace {

constexpr double kTinyVariance = 1e-14;
constexpr double kLeastTurns = 8;
// About this many turns in a row share their errors.
constexpr double kTurnsAlike = 2;

std::vector<Turn> EvenlyChosen(std::span<const Turn> turns, std::size_t count) {
  std::vector<Turn> chosen;
  count = std::min(count, turns.size());
  for (std::size_t i = 0; i < count; ++i) chosen.push_back(turns[i * turns.size() / count]);
  return chosen;
}

}  // namespace

RateMatch::RateMatch(std::span<const Turn> turns, const motion::ImuLog& log, double time_offset_s,
                     bool robust)
    : time_offset_s_(time_offset_s) {
  constexpr int kRounds = 3;
  constexpr double kWidthInMedians = 9;
  std::vector<std::array<Eigen::Vector3d, 2>> rates;
  rates.reserve(turns.size());
  for (const Turn& turn : turns) {
    if (const auto rate = log.MeanTurnRate(turn.from_s + time_offset_s, turn.to_s + time_offset_s))
      rates.push_back({turn.rate, *rate});
  }
  std::vector<double> weights(rates.size(), 1.0);
  Sum(rates, weights);
  for (int round = 0; robust && round < kRounds; ++round) {
    const double mirror = IsMirrored() ? -1 : 1;
    const Eigen::Matrix3d axes = mirror * Gain() * NearestRotation(mirror * cross_);
    std::vector<double> squares;
    for (const auto& [camera, gyroscope] : rates)
      squares.push_back(
          (gyroscope - gyroscope_mean_ - axes * (camera - camera_mean_)).squaredNorm());
    const double width = kWidthInMedians * Median(squares) + kTinyVariance;
    for (std::size_t i = 0; i < rates.size(); ++i) weights[i] = CauchyWeight(squares[i], width);
    Sum(rates, weights);
  }
}

void RateMatch::Sum(std::span<const std::array<Eigen::Vector3d, 2>> rates,
                    std::span<const double> weights) {
  count_ = static_cast<double>(rates.size());
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  camera_mean_ = gyroscope_mean_ = Eigen::Vector3d::Zero();
  for (std::size_t i = 0; i < rates.size(); ++i) {
    camera_mean_ += weights[i] / total * rates[i][0];
    gyroscope_mean_ += weights[i] / total * rates[i][1];
  }
  camera_variance_ = gyroscope_variance_ = kTinyVariance;
  cross_.setZero();
  for (std::size_t i = 0; i < rates.size(); ++i) {
    const Eigen::Vector3d camera = rates[i][0] - camera_mean_;
    const Eigen::Vector3d gyroscope = rates[i][1] - gyroscope_mean_;
    camera_variance_ += weights[i] / total * camera.squaredNorm();
    gyroscope_variance_ += weights[i] / total * gyroscope.squaredNorm();
    cross_.noalias() += weights[i] / total * gyroscope * camera.transpose();
  }
}

Eigen::Vector3d RateMatch::SingularValues() const {
  return SymmetricEigenpairs(cross_.transpose() * cross_).values.cwiseMax(0).cwiseSqrt();
}

double RateMatch::Unexplained() const {
  return 1 - std::pow(SingularValues().sum(), 2) / (camera_variance_ * gyroscope_variance_);
}

/// A rotation gives up twice the least singular value, so a mirror must explain that much more.
bool RateMatch::IsMirrored() const {
  const double lost = 4 * SingularValues()[0] / std::sqrt(camera_variance_ * gyroscope_variance_);
  return cross_.determinant() < 0 && lost > Unexplained();
}

double RateMatch::Disagreement(const Eigen::Matrix3d& imu_from_camera) const {
  return std::sqrt(std::max(0.0, camera_variance_ + gyroscope_variance_ -
                                     2 * imu_from_camera.cwiseProduct(cross_).sum()));
}

Eigen::Vector3d RateMatch::MainAxis() const {
  return SymmetricEigenpairs(cross_.transpose() * cross_).vectors.col(2);
}

double RateMatch::SigmaAboutMainAxisRad() const {
  const double noise = std::pow(Disagreement(ImuFromCamera()), 2) / 3 + kTinyVariance;
  // Noise alone gives the other two axes about this much in common.
  const double by_chance = 2 * noise / std::sqrt(count_);
  const double shared = std::max(SingularValues().head<2>().sum() - by_chance, kTinyVariance);
  return std::sqrt(kTurnsAlike * noise / (count_ * shared));
}

std::optional<ClockSearch> SearchClock(std::span<const Turn> turns, const motion::ImuLog& log,
                                       double least_s, double most_s) {
  constexpr double kStepS = 0.02;
  constexpr double kMostSteps = 2e5;
  constexpr std::size_t kCoarseTurns = 120;
  constexpr std::size_t kFineTurns = 2000;
  // Another valley is a rival unless it leaves this many times as much unexplained.
  constexpr double kClearRatio = 2;
  constexpr double kOwnValleyS = 0.15;
  const std::vector<Turn> some = EvenlyChosen(turns, kCoarseTurns);
  const double step_s = std::max(kStepS, (most_s - least_s) / kMostSteps);
  double most_covered = 0;
  std::vector<std::pair<double, double>> scores;  // What is unexplained, and the turns covered.
  for (int step = 0; least_s + step * step_s <= most_s; ++step) {
    const RateMatch match(some, log, least_s + step * step_s, /*robust=*/false);
    scores.emplace_back(match.Count() < kLeastTurns ? 1 : match.Unexplained(), match.Count());
    most_covered = std::max(most_covered, match.Count());
  }
  if (most_covered < kLeastTurns) return {};
  // A few turns at the log's edge would fit by chance.
  for (auto& [unexplained, covered] : scores)
    unexplained = 2 * covered < most_covered ? 1 : unexplained;
  const auto lowest = std::ranges::min_element(scores) - scores.begin();
  bool is_alone = true;
  for (int step = 1; step + 1 < std::ssize(scores); ++step) {
    const double value = scores[step].first;
    is_alone &= value > std::min(scores[step - 1].first, scores[step + 1].first) ||
                std::abs(step - lowest) * step_s < kOwnValleyS ||
                value > kClearRatio * scores[lowest].first;
  }

  // The valley's floor is a parabola, whose width gives the deviation.
  const std::vector<Turn> more = EvenlyChosen(turns, kFineTurns);
  const auto at = [&](double offset_s) { return RateMatch(more, log, offset_s, /*robust=*/true); };
  double offset_s = least_s + static_cast<double>(lowest) * step_s;
  double curvature = 0;
  for (const double reach_s : {2 * kStepS, kStepS}) {
    const double before = at(offset_s - reach_s).Unexplained();
    const double after = at(offset_s + reach_s).Unexplained();
    curvature =
        std::max(before + after - 2 * at(offset_s).Unexplained(), 1e-12) / reach_s / reach_s;
    offset_s += std::clamp((before - after) / (2 * reach_s) / curvature, -reach_s, reach_s);
  }
  const RateMatch best = at(offset_s);
  return ClockSearch{
      best,
      std::sqrt(2 * kTurnsAlike * std::abs(best.Unexplained()) / (3 * best.Count() * curvature)),
      is_alone};
}

}  // namespace flowslam::imu
