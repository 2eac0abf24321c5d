#include "pyramid_search.h"

#include <tbb/parallel_invoke.h>

#include <opencv2/imgproc.hpp>

namespace flowslam::dcflow {
namespace {

// The epipolar term applies from this level down.
constexpr int kGuidedLevel = 1;

int WindowSide(int reach_px, const FeatureLevel& level) {
  const int reach = std::min((reach_px + level.cell_px - 1) / level.cell_px, std::max(level.grey.cols, level.grey.rows));
  return (2 * reach + kBlockSide) / kBlockSide * kBlockSide;
}

cv::Mat2f Shifted(const cv::Mat2f& flow, int right, int down) {
  const int margin = std::max(std::abs(right), std::abs(down));
  cv::Mat2f padded;
  cv::copyMakeBorder(flow, padded, margin, margin, margin, margin, cv::BORDER_REPLICATE);
  return padded(cv::Rect({margin + right, margin + down}, flow.size()));
}

/// A coarse level smears flow across the borders of objects, so the flow a little to each side is
/// a candidate too.
std::vector<cv::Mat2f> Candidates(const FlowField& above, const FlowField& predicted, const Grid& grid, const std::vector<int>& shifts) {
  cv::Mat2f smooth;
  cv::medianBlur(above.flow, smooth, 3);
  std::vector<cv::Mat2f> candidates{Regrid(smooth, above.grid, grid, cv::INTER_LINEAR)};
  if (!predicted.flow.empty()) {
    candidates.emplace_back(Regrid(predicted.flow, predicted.grid, grid, cv::INTER_NEAREST));
  }
  for (const int shift : shifts) {
    for (const cv::Point side : {cv::Point(1, 0), cv::Point(-1, 0), cv::Point(0, 1), cv::Point(0, -1)}) {
      candidates.push_back(Shifted(candidates.front(), shift * side.x, shift * side.y));
    }
  }
  return candidates;
}

}  // namespace

SearchResult PyramidSearch::Run(const SearchRequest& request) {
  const bool thorough = request.step == 1;
  const int top = std::min<int>(thorough ? 2 : 3, request.first.size() - 1);
  FlowField predicted_backward{request.predicted.grid, {}, {}};
  if (!request.predicted.flow.empty()) {
    predicted_backward.flow = InvertFlow(request.predicted.grid, request.predicted.flow);
  }
  FlowField forward;
  FlowField backward;
  EpipolarTerm epipolar;
  for (int level = top; level >= 0; --level) {
    const int cell_px = request.first[level].cell_px;
    const int step = level == top && level > 0 ? (thorough ? 1 : 1) : level >= 2 ? std::min<int>(request.step, 2) : request.step;
    const Grid grid = Grid::Over(request.image, cell_px * step);
    const auto match = [&](LevelMatcher& matcher, const FeatureLevel& from, const FeatureLevel& to,
                           const FlowField& predicted, const EpipolarTerm& term, FlowField& field) {
      if (level == top) {
        field = matcher.Match(from, to, grid, cv::Mat2f(grid.Size(), cv::Vec2f()), WindowSide(request.reach_px, from), term, request.penalties);
        return;
      }
      const std::vector<int> shifts = thorough ? std::vector{4, 10} : level >= 2 ? std::vector{2} : std::vector<int>{};
      std::vector<cv::Mat2f> candidates = Candidates(field, level > 0 ? predicted : FlowField(), grid, shifts);
      if (thorough && level > 0 && 1) {
        const Grid sparse = Grid::Over(request.image, cell_px * (level == 1 ? 3 : 1));
        const FlowField wide = matcher.Match(from, to, sparse, cv::Mat2f(sparse.Size(), cv::Vec2f()), WindowSide(request.reach_px, from), term, request.penalties);
        candidates.emplace_back(Regrid(wide.flow, sparse, grid, cv::INTER_NEAREST));
      }
      const cv::Mat2f centres = ChooseCentres(from, to, grid, candidates);
      field = matcher.Match(from, to, grid, centres, thorough ? 16 : kBlockSide, term, request.penalties);
    };
    if (level == std::min(kGuidedLevel, top - 1)) epipolar = request.guide(forward);
    tbb::parallel_invoke(
        [&] { match(forward_, request.first[level], request.second[level], request.predicted, epipolar, forward); },
        [&] { match(backward_, request.second[level], request.first[level], predicted_backward, epipolar.Reversed(), backward); });
    const double tolerance_px = 0.8 * cell_px;
    CheckConsistency(forward, backward, tolerance_px);
    if (level > 0) {
      CheckConsistency(backward, forward, tolerance_px);
      FillFromNearest(backward);
    }
    FillFromNearest(forward);
  }
  return {forward, forward_.Slices(forward, kCellPx)};
}

}  // namespace flowslam::dcflow
