#include "tracking/sliding_picture.h"

#include "flowslam/statistics.h"

namespace flowslam {
namespace {

// A slide is as long as the picture, but the two shots have their own motion on top of it.
constexpr double kMostSides = 1.5;

template <typename Item, typename Shift>
Eigen::Vector2d MedianShift(std::span<const Item> items, Shift shift_of) {
  std::array<std::vector<double>, 2> parts;
  for (const Item& item : items) {
    const Eigen::Vector2d shift = shift_of(item);
    for (const int axis : {0, 1}) parts[axis].push_back(shift[axis]);
  }
  return {Median(parts[0]), Median(parts[1])};
}

double MedianChiSquare(std::span<const MapMatch> matches, const PoseFit& fit) {
  std::vector<double> squares;
  for (const MapMatch& match : matches) squares.push_back(ChiSquare(match, fit));
  return Median(std::move(squares));
}

/// Whether a straight line crosses the whole picture about where the shift has taken its rim.
bool HasSeam(const cv::Mat1b& picture, const Eigen::Vector2d& shift_px) {
  constexpr double kSlack = 0.3;
  constexpr double kTimesTypical = 1.5;
  const bool sideways = std::abs(shift_px.x()) > std::abs(shift_px.y());
  const cv::Mat1b grey = sideways ? picture : cv::Mat1b(picture.t());
  cv::Mat1b steps;
  cv::absdiff(grey.colRange(2, grey.cols), grey.colRange(0, grey.cols - 2), steps);
  // Of each column, the step that three rows in four exceed. A scene's own edges are shorter.
  cv::sort(steps, steps, cv::SORT_EVERY_COLUMN);
  std::vector<double> columns = steps.row(steps.rows / 4);
  if (shift_px[sideways ? 0 : 1] < 0) std::ranges::reverse(columns);
  const auto at = [&](double share) {
    return columns.begin() + std::min(cvRound(share * shift_px.norm()), steps.cols - 1);
  };
  return *std::max_element(at(1 - kSlack), at(1 + kSlack)) > kTimesTypical * (Median(columns) + 1);
}

}  // namespace

SlidingPicture::SlidingPicture(const Eigen::Vector2d& shift_px, const Camera& camera)
    : shift_px_(shift_px),
      left_px_(kMostSides *
               shift_px.normalized().cwiseAbs().dot(Eigen::Vector2d(camera.width, camera.height))) {
}

std::optional<SlidingPicture> SlidingPicture::Find(const Frame& frame,
                                                   const Observation& observation,
                                                   const Camera& camera) {
  // An effect runs along the rows or the columns, and shifts further than a stabiliser does.
  constexpr double kLeastShareOfDiagonal = 0.02;
  constexpr double kMostSlant = 0.15;
  constexpr double kTimesBetter = 1.3;
  constexpr std::size_t kEnoughMatches = 300;
  if (!observation.fit) return {};
  HostMatches host = observation.in_map[0];
  host.matches.resize(std::min(host.matches.size(), kEnoughMatches));
  const Eigen::Isometry3d& predicted = observation.prior.second_from_first;
  const Eigen::Vector2d shift =
      MedianShift<MapMatch>(host.matches, [&](const MapMatch& match) -> Eigen::Vector2d {
        return match.seen -
               (predicted.linear() * match.ray + match.inverse_depth * predicted.translation())
                   .hnormalized();
      });
  const Eigen::Vector2d shift_px(camera.fx * shift.x(), camera.fy * shift.y());
  if (!(shift_px.norm() > kLeastShareOfDiagonal * std::hypot(camera.width, camera.height)) ||
      shift_px.cwiseAbs().minCoeff() > kMostSlant * shift_px.norm() ||
      !HasSeam(frame.grey, shift_px)) {
    return {};
  }
  const double as_motion = MedianChiSquare(host.matches, *observation.fit);
  for (MapMatch& match : host.matches) match.seen -= shift;
  const double as_slide =
      MedianChiSquare(host.matches, FitPose(std::span(&host, 1), observation.prior, {predicted}));
  if (as_motion <= kTimesBetter * as_slide) return {};
  return SlidingPicture(shift_px, camera);
}

bool SlidingPicture::GoesOn(std::span<const Match> matches) {
  constexpr double kLeastShareOfFirst = 0.5;
  const double further_px = shift_px_.normalized().dot(MedianShift(
      matches, [](const Match& match) -> Eigen::Vector2d { return match.second - match.first; }));
  if (left_px_ <= 0 || further_px < kLeastShareOfFirst * shift_px_.norm()) return false;
  left_px_ -= further_px;
  return true;
}

}  // namespace flowslam
