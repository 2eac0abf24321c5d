#include "tests/support/slips.h"

namespace flowslam::testing {
namespace {

double Chord(const Poses& poses, int from, int to) {
  return (poses[to].translation() - poses[from].translation()).norm();
}

/// The scale of the first chord of `length` from each pose, in the direction of `step`. NaN where
/// the path ends too soon.
std::vector<double> ScalesOfChords(const Poses& estimate, const Poses& truth, double length,
                                   int step) {
  const int count = static_cast<int>(truth.size());
  std::vector<double> scales(count, NAN);
  for (int from = 0; from < count; ++from) {
    for (int to = from + step; to >= 0 && to < count && std::isnan(scales[from]); to += step) {
      if (Chord(truth, from, to) >= length)
        scales[from] = Chord(estimate, from, to) / Chord(truth, from, to);
    }
  }
  return scales;
}

template <typename SizeOf>
Slip Worst(int count, int window, SizeOf size_of) {
  Slip worst;
  for (int first = 0; first < count; ++first) {
    for (int last = first; last < count && last <= first + window; ++last) {
      if (const double size = size_of(first, last); size > worst.size) worst = {size, first, last};
    }
  }
  return worst;
}

}  // namespace

Slip WorstScaleSlip(const Poses& estimate, const Poses& truth, int window) {
  const int count = static_cast<int>(truth.size());
  double path = 0;
  for (int i = 1; i < count; ++i) path += Chord(truth, i - 1, i);
  const std::vector<double> before = ScalesOfChords(estimate, truth, path / 20, -1);
  const std::vector<double> after = ScalesOfChords(estimate, truth, path / 20, 1);
  return Worst(count, window, [&](int first, int last) {
    return 100 * std::expm1(std::abs(std::log(after[last] / before[first])));
  });
}

Slip WorstTurnSlip(const Poses& estimate, const Poses& truth, int window) {
  return Worst(static_cast<int>(truth.size()), window, [&](int first, int last) {
    const Eigen::Matrix3d estimated =
        estimate[first].linear().transpose() * estimate[last].linear();
    const Eigen::Matrix3d actual = truth[first].linear().transpose() * truth[last].linear();
    return VectorFromRotation(estimated.transpose() * actual).norm() * kDegreesPerRadian;
  });
}

Poses AtSteadyPace(const Poses& estimate) {
  Poses steady = estimate;
  Eigen::Vector3d heading = Eigen::Vector3d::UnitZ();
  for (std::size_t i = 1; i < steady.size(); ++i) {
    const Eigen::Vector3d step = estimate[i].translation() - estimate[i - 1].translation();
    if (step.norm() > 0) heading = step.normalized();
    steady[i].translation() = steady[i - 1].translation() + heading;
  }
  return steady;
}

}  // namespace flowslam::testing
