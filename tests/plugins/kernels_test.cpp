// Each vector kernel against a plain twin, on every instruction set that this machine runs.
#include <numeric>
#include <opencv2/imgproc.hpp>

#include "plugins/lib/scale_cues/kernels/overhead.h"
#include "tests/checks.h"
#include "tests/support/kernel_inputs.h"

namespace flowslam::testing {

using namespace dcflow;

static float PlainConvolution(const dcflow::Layer& layer, const std::array<const float*, 3>& rows,
                              int stride, int output, int x) {
  float sum = layer.bias[output];
  for (int tap = 0; tap < 9 * layer.inputs; ++tap) {
    sum += layer.weights[layer.WeightIndex(output, tap / 9, tap / 3 % 3, tap % 3)] *
           rows[tap / 3 % 3][tap / 9 * stride + x + tap % 3];
  }
  return sum;
}

TEST_CASE("convolution and normalisation match their twins") {
  ForEachInstructionSet([](const std::string& target) {
    CAPTURE(target);
    constexpr int kWidth = 53;
    constexpr int kStride = ChannelStride(kWidth + 2);
    cv::RNG random(1);
    const dcflow::Layer layer{3, 8, RandomFloats(random, 8), RandomFloats(random, 3 * 8 * 9)};
    const std::vector<float> input = RandomFloats(random, 9 * kStride);
    const std::array rows{input.data(), &input[3 * kStride], &input[6 * kStride]};
    for (const bool rectify : {false, true}) {
      std::vector<float> output(8 * kStride);
      std::vector<ChannelPair> packed(4 * kStride);
      ConvolveRow(layer, rows, kWidth, kStride, rectify, output.data());
      NormaliseRow(output.data(), 8, kWidth, kStride, packed.data(), kStride);
      cv::Mat1f expected(8, kWidth);
      for (int i = 0; i < 8 * kWidth; ++i) {
        expected(i) = PlainConvolution(layer, rows, kStride, i / kWidth, i % kWidth);
      }
      if (rectify) expected = cv::max(expected, 0);
      CHECK(cv::norm(cv::Mat(output).reshape(1, 8).colRange(0, kWidth), expected, cv::NORM_INF) <
            1e-4);
      for (int x = 0; x < kWidth; ++x) cv::normalize(expected.col(x), expected.col(x));
      cv::Mat1f unit(8, kWidth);
      for (int i = 0; i < 4 * kWidth; ++i) {
        const ChannelPair pair = packed[i / kWidth * kStride + i % kWidth];
        unit(2 * (i / kWidth), i % kWidth) = static_cast<float>(EvenChannel(pair)) / kFeatureUnit;
        unit(2 * (i / kWidth) + 1, i % kWidth) =
            static_cast<float>(OddChannel(pair)) / kFeatureUnit;
      }
      CHECK(cv::norm(unit, expected, cv::NORM_INF) < 1e-4);
    }
  });
}

static double PlainCost(const FeatureMap& first, Cell cell, const FeatureMap& second, Cell other,
                        const EpipolarCost& line) {
  double dot = 0;
  if (cv::Rect(0, 0, second.Width(), second.Height()).contains(cv::Point(other.x, other.y))) {
    for (int i = 0; i < first.RowStride(); i += first.Stride()) {
      dot += DotOfPairs(first.At(cell.x, cell.y)[i], second.At(other.x, other.y)[i]) /
             double{kFeatureUnit * kFeatureUnit};
    }
  }
  const double distance = double{line.a} * other.x + double{line.b} * other.y + line.c;
  return 127 * (1 - std::max(dot, 0.0)) + std::min<double>(distance * distance, line.truncation);
}

TEST_CASE("window costs match their twin, also beyond the image") {
  ForEachInstructionSet([](const std::string& target) {
    CAPTURE(target);
    cv::RNG random(2);
    const FeatureMap first = RandomFeatures(random, 21, 13, 16);
    const FeatureMap second = RandomFeatures(random, 21, 13, 16);
    const EpipolarCost line{0.6F, -0.8F, 1.5F, 30};
    double worst = 0;
    for (int trial = 0; trial < 200; ++trial) {
      const int side = 8 * random.uniform(1, 4);
      const Cell cell{random.uniform(0, 21), random.uniform(0, 13)};
      const Cell corner{random.uniform(-30, 30), random.uniform(-30, 20)};
      std::vector<Cost> costs(static_cast<std::size_t>(side) * side);
      WindowCosts(first, cell, second, corner, side, line, costs.data());
      for (int i = 0; i < side * side; ++i) {
        worst = std::max(
            worst,
            std::abs(costs[i] - PlainCost(first, cell, second,
                                          {corner.x + i % side, corner.y + i / side}, line)));
      }
    }
    CHECK(worst < 0.51);
  });
}

/// Adds one direction's path costs, comparing every displacement with every one of the node before.
static void PlainPaths(const Volume& volume, const Penalties& penalties, cv::Point step,
                       std::vector<int>& sums) {
  const int side = volume.side;
  const int cells = side * side;
  const int nodes = volume.cols * volume.rows;
  std::vector<int> paths(volume.costs, volume.costs + sums.size());
  for (int visited = 0; visited < nodes; ++visited) {
    const int node = step.x + step.y > 0 ? visited : nodes - 1 - visited;
    const cv::Point place = cv::Point(node % volume.cols, node / volume.cols) - step;
    if (!cv::Rect(0, 0, volume.cols, volume.rows).contains(place)) continue;
    const int before = place.y * volume.cols + place.x;
    const int jump =
        penalties.jump /
        (std::abs(volume.grey[node] - volume.grey[before]) >= penalties.edge_grey ? 3 : 1);
    const int* previous = &paths[before * cells];
    for (int i = 0; i < cells; ++i) {
      int best = INT_MAX;
      for (int j = 0; j < cells; ++j) {
        const int gap =
            std::abs(volume.offsets[node].x + i % side - volume.offsets[before].x - j % side) +
            std::abs(volume.offsets[node].y + i / side - volume.offsets[before].y - j / side);
        best = std::min(best, previous[j] + (gap == 0 ? 0 : gap == 1 ? penalties.adjacent : jump));
      }
      paths[node * cells + i] += best - *std::min_element(previous, previous + cells);
    }
  }
  for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += paths[i];
}

TEST_CASE("semi-global aggregation matches its twin, with windows at different offsets") {
  for (const int side : {8, 16, 24}) {
    cv::RNG random(side);
    RandomVolume volume(random, 5, 4, side);
    const Penalties penalties{7, 120, 10};
    std::vector<int> expected(volume.sums.size());
    for (const cv::Point step : {cv::Point(1, 0), {-1, 0}, {0, 1}, {0, -1}}) {
      PlainPaths(volume.view, penalties, step, expected);
    }
    ForEachInstructionSet([&](const std::string& target) {
      CAPTURE(target);
      AggregateRows(volume.view, penalties, 0, 3);
      AggregateRows(volume.view, penalties, 3, 4);
      AggregateColumns(volume.view, penalties, 0, 5);
      CHECK(std::equal(expected.begin(), expected.end(), volume.sums.begin()));
      for (auto window = volume.costs.begin(); window != volume.costs.end();
           window += side * side) {
        CHECK(CheapestIndex(&*window, side * side) ==
              std::min_element(window, window + side * side) - window);
      }
    });
  }
}

TEST_CASE("patch alignment matches its twin") {
  ForEachInstructionSet([](const std::string& target) {
    CAPTURE(target);
    cv::RNG random(3);
    const RandomImage image(random, 40, 30);
    const cv::Mat1d grey = image.grey;
    const auto centred = [](const cv::Mat1d& values) {
      return cv::Mat1d(values - cv::mean(values)[0]);
    };
    const auto square = [&](int left, int top) { return centred(grey(cv::Rect(left, top, 8, 8))); };
    const cv::Mat1d by_x = cv::Mat1d((square(6, 9) - square(4, 9)) / 2);
    const cv::Mat1d by_y = cv::Mat1d((square(5, 10) - square(5, 8)) / 2);
    const PatchWarp warp{33.3F, -1.6F, 1.1F, 0.2F, -0.1F, 0.9F};
    cv::Mat1d warped(8, 8);
    for (int i = 0; i < 64; ++i) {
      const cv::Point2d in_patch = cv::Point(i % 8, i / 8);
      const double x = std::clamp(warp.x + in_patch.dot({warp.xx, warp.xy}), 0.0, 39.0);
      const double y = std::clamp(warp.y + in_patch.dot({warp.yx, warp.yy}), 0.0, 29.0);
      const auto across = [&](int row) {
        return std::lerp(grey(row, cvFloor(x)), grey(row, cvFloor(x) + 1), x - cvFloor(x));
      };
      warped(i) = std::lerp(across(cvFloor(y)), across(cvFloor(y) + 1), y - cvFloor(y));
    }
    warped = centred(warped);

    Patch patch;
    ExtractPatch(image.view, 5, 9, patch);
    const PatchProducts products = ComparePatch(patch, image.view, warp);
    const std::vector<double> found{
        patch.grey_grey,   patch.grey_x,     patch.grey_y,           patch.xx,
        patch.xy,          patch.yy,         products.warped_warped, products.warped_grey,
        products.warped_x, products.warped_y};
    const cv::Mat1d own = square(5, 9);
    const std::vector<double> expected{
        own.dot(own),   own.dot(by_x),      own.dot(by_y),   by_x.dot(by_x),   by_x.dot(by_y),
        by_y.dot(by_y), warped.dot(warped), warped.dot(own), warped.dot(by_x), warped.dot(by_y)};
    CHECK(cv::norm(found, expected, cv::NORM_INF | cv::NORM_RELATIVE) < 1e-4);
  });
}

TEST_CASE("a row of the view from above matches its twin") {
  ForEachInstructionSet([](const std::string& target) {
    CAPTURE(target);
    cv::RNG random(4);
    const cv::Mat1b grey = RandomImage(random, 40, 30).grey(cv::Rect(1, 1, 37, 29));
    const scale_cues::GreyImage image{grey.data, grey.cols, grey.rows, static_cast<int>(grey.step)};
    // The second line comes from behind the camera, where it would seem to be in the image.
    for (const auto& [start, step] : {std::pair<cv::Vec3f, cv::Vec3f>{{-4, 31, 1}, {0.9, -0.4, 0}},
                                      {{-21, -9, -1}, {0.83, 0.51, 0.047}}}) {
      const scale_cues::Places places = PlaceRow(image, start.val, step.val, 0.25F);
      const scale_cues::RowValues values = InterpolateRow(image, places);
      for (int col = 0; col < scale_cues::kOverheadCols; ++col) {
        const cv::Vec3f ray = start + step * (col + 0.25);
        const cv::Point2f pixel(ray[0] / ray[2], ray[1] / ray[2]);
        const bool seen = ray[2] > 0 && cv::Rect2f(0, 0, 36, 28).contains(pixel);
        cv::Mat1f expected;
        cv::getRectSubPix(grey, {1, 1}, seen ? pixel : cv::Point2f(), expected, CV_32F);
        CHECK(places.seen[col] == static_cast<float>(seen));
        CHECK(std::abs(values[col] - expected(0)) < 0.05);
      }
    }
  });
}

TEST_CASE("the dot products at each shift match their twin") {
  ForEachInstructionSet([](const std::string& target) {
    CAPTURE(target);
    constexpr int kRows = 3;
    constexpr int kShifts = 16;
    cv::RNG random(5);
    const auto longer = RandomFloats(random, (kRows + kShifts - 1) * scale_cues::kOverheadCols);
    const auto shorter = RandomFloats(random, kRows * scale_cues::kOverheadCols);
    std::array<float, kShifts> dots{};
    scale_cues::DotAtEachShift(longer.data(), shorter.data(), kRows, kShifts, dots.data());
    for (int shift = 0; shift < kShifts; ++shift) {
      const float* shifted = &longer[shift * scale_cues::kOverheadCols];
      CHECK(std::abs(dots[shift] -
                     std::inner_product(shorter.begin(), shorter.end(), shifted, 0.0)) < 1e-4);
    }
  });
}

}  // namespace flowslam::testing
