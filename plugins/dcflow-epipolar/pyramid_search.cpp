#include "pyramid_search.h"

#include <tbb/parallel_invoke.h>

#include <opencv2/imgproc.hpp>

#include "flowslam/statistics.h"

namespace flowslam::dcflow {
namespace {

// Forward and backward flow agree if they differ by under this many cells.
constexpr double kConsistentCells = 0.8;
// A smaller image is quick to search both ways, and has too few matches to outvote wrong ones.
constexpr int kLargeImagePixels = 200'000;

/// How one level is searched.
struct LevelPlan {
  int level = 0;
  Grid grid;
  int side = kBlockSide;
  /// A coarse level smears flow across the borders of objects, so the flow this many nodes to each
  /// side is a candidate for the window's centre too.
  std::vector<int> shifts;
  /// Where to search the whole reach. At the coarsest level that is the only search, and at any
  /// other it gives one more candidate.
  std::optional<Grid> wide_grid;
  /// Otherwise only the forward flow is found, and checked against the backward flow of the level
  /// above.
  bool both_ways = true;
};

/// The coarsest level comes first.
std::vector<LevelPlan> PlanLevels(const SearchRequest& request) {
  const int top = std::min(request.thorough ? 2 : 3, static_cast<int>(request.first.size()) - 1);
  std::vector<LevelPlan> plans;
  for (int level = top; level >= 0; --level) {
    const auto grid = [&](int step) {
      return Grid::Over(request.image, request.first[level].cell_px * step);
    };
    LevelPlan plan{level, grid(level >= 2 ? std::min(request.step, 2) : request.step)};
    if (level == top) {
      plan.wide_grid = plan.grid = grid(level > 0 ? 1 : request.step);
    } else if (request.thorough) {
      plan.side = 2 * kBlockSide;
      plan.shifts = {3, 8, 20};
      if (level > 0) plan.wide_grid = grid(3);
    } else if (level >= 2) {
      plan.shifts = {2};
    }
    // Where the nodes skip cells, aligning their patches weeds out what that check lets through.
    const bool saves_time = request.step > 1 && request.image.area() >= kLargeImagePixels;
    plan.both_ways = level > 0 || level == top || !saves_time;
    plans.push_back(plan);
  }
  return plans;
}

int WideSide(int reach_px, const FeatureLevel& level) {
  const int reach = std::min((reach_px + level.cell_px - 1) / level.cell_px,
                             std::max(level.grey.cols, level.grey.rows));
  return (2 * reach + kBlockSide) / kBlockSide * kBlockSide;
}

cv::Mat2f Shifted(const cv::Mat2f& flow, cv::Point shift) {
  const int margin = std::max(std::abs(shift.x), std::abs(shift.y));
  cv::Mat2f padded;
  cv::copyMakeBorder(flow, padded, margin, margin, margin, margin, cv::BORDER_REPLICATE);
  return padded(cv::Rect(shift + cv::Point(margin, margin), flow.size()));
}

/// The median of each component, or no motion if there is no flow.
cv::Vec2f TypicalFlow(const cv::Mat2f& flow) {
  constexpr int kEveryNode = 17;
  std::array<std::vector<double>, 2> parts;
  for (int node = 0; node < flow.size().area(); node += kEveryNode) {
    for (const int axis : {0, 1}) parts[axis].push_back(flow(node)[axis]);
  }
  return cv::Vec2d(Median(parts[0]), Median(parts[1]));
}

/// The search from one frame to the other.
struct Direction {
  LevelMatcher& matcher;
  const FeaturePyramid& from;
  const FeaturePyramid& to;
  cv::Mat2f predicted;
  FlowField field;

  /// Replaces the field by that of the next finer level.
  void Descend(const SearchRequest& request, const LevelPlan& plan, const EpipolarTerm& epipolar) {
    const FeatureLevel& first = from[plan.level];
    const FeatureLevel& second = to[plan.level];
    FlowField wide;
    if (const auto& grid = plan.wide_grid) {
      wide = matcher.Match(first, second, *grid, cv::Mat2f(grid->Size(), TypicalFlow(predicted)),
                           WideSide(request.reach_px, first), epipolar, request.penalties);
    }
    if (field.flow.empty()) {
      field = wide;
      return;
    }
    cv::Mat2f above;
    cv::medianBlur(field.flow, above, 3);
    std::vector<cv::Mat2f> candidates{Regrid(above, field.grid, plan.grid, cv::INTER_LINEAR)};
    if (!predicted.empty() && plan.level > 0) {
      candidates.emplace_back(
          Regrid(predicted, request.predicted.grid, plan.grid, cv::INTER_NEAREST));
    }
    for (const int shift : plan.shifts) {
      for (const cv::Point side : {cv::Point(1, 0), {-1, 0}, {0, 1}, {0, -1}}) {
        candidates.push_back(Shifted(candidates.front(), shift * side));
      }
    }
    if (plan.wide_grid) {
      candidates.emplace_back(Regrid(wide.flow, wide.grid, plan.grid, cv::INTER_NEAREST));
    }
    field =
        matcher.Match(first, second, plan.grid, ChooseCentres(first, second, plan.grid, candidates),
                      plan.side, epipolar, request.penalties);
  }
};

}  // namespace

SearchResult PyramidSearch::Run(const SearchRequest& request) {
  Direction forward{forward_, request.first, request.second, request.predicted.flow};
  Direction backward{backward_, request.second, request.first};
  SearchResult result;
  EpipolarTerm epipolar;
  for (const LevelPlan& plan : PlanLevels(request)) {
    // The epipolar term is found from the coarse flow while level 1 is matched, and so helps only
    // level 0. A thorough search waits for it instead.
    const FlowField rough = forward.field;
    const bool find_guide = plan.level == 1 && !rough.flow.empty();
    if (find_guide && request.thorough) epipolar = request.guide(rough);
    const EpipolarTerm term = epipolar;
    tbb::parallel_invoke([&] { forward.Descend(request, plan, term); },
                         [&] {
                           if (find_guide && !request.thorough) epipolar = request.guide(rough);
                         },
                         [&] {
                           if (!plan.both_ways) return;
                           if (rough.flow.empty() && !forward.predicted.empty()) {
                             backward.predicted =
                                 InvertFlow(request.predicted.grid, forward.predicted);
                           }
                           backward.Descend(request, plan, term.Reversed());
                         });

    const int cell_px = request.first[plan.level].cell_px;
    const int backward_cell_px = plan.both_ways ? cell_px : 2 * cell_px;
    CheckConsistency(forward.field, backward.field, kConsistentCells * backward_cell_px);
    if (plan.level > 0) CheckConsistency(backward.field, forward.field, kConsistentCells * cell_px);
    tbb::parallel_invoke([&] { FillFromNearest(forward.field); },
                         [&] {
                           if (plan.level > 0) FillFromNearest(backward.field);
                           if (plan.level == 0) {
                             result.slices = forward_.Slices(forward.field, cell_px);
                           }
                         });
  }
  result.field = forward.field;
  return result;
}

}  // namespace flowslam::dcflow
