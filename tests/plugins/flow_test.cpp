#include <opencv2/imgproc.hpp>

#include "contracts/flow.h"
#include "contracts/uncertainty.h"
#include "flowslam/flow_score.h"
#include "flowslam/statistics.h"
#include "images/image_writing.h"
#include "matching/matching.h"
#include "tests/checks.h"

namespace flowslam::testing {

static DenseMatches MatchPair(const Frame& first, const Frame& second, int stride,
                              const Words& overrides = {}) {
  Stages stages(LoadConfig("default", overrides));
  StageTimes times;
  return MatchFrames(stages, checked::Prepare(stages, first), checked::Prepare(stages, second),
                     Grid::Over(first.grey.size(), stride), {}, {}, times);
}

static cv::Mat1b NoiseImage(int seed, cv::Size size) {
  cv::RNG random(seed);
  cv::Mat1f texels;
  cv::resize(FractalNoise(random, 0.9, 128, 35), texels, size);
  return texels;
}

TEST_CASE("dcflow-epipolar reaches 240 px, to a fifth of a pixel") {
  const cv::Mat1b wide = NoiseImage(1, {1000, 700});
  for (const cv::Point shift : {cv::Point(238, 5), {-20, -236}}) {
    const cv::Rect view(250, 10, 600, 440);
    const DenseMatches matches =
        MatchPair({0, 0, wide(view).clone()}, {1, 0, wide(view - shift).clone()}, 6);
    const int valid = cv::countNonZero(matches.valid);
    CHECK(valid > 0.35 * matches.grid.Count());
    cv::Mat1b exact;
    cv::inRange(matches.flow, cv::Scalar(shift.x - 0.2, shift.y - 0.2),
                cv::Scalar(shift.x + 0.2, shift.y + 0.2), exact);
    CHECK(cv::countNonZero(exact & matches.valid) > 0.95 * valid);
  }
}

TEST_CASE("the wide search is centred on the prediction, which may itself be far off") {
  const cv::Mat1b wide = NoiseImage(1, {1300, 300});
  const cv::Rect view(450, 0, 800, 300);
  const Grid grid = Grid::Over(view.size(), 6);
  Stages stages(LoadConfig("default"));
  StageTimes times;
  const DenseMatches matches =
      MatchFrames(stages, checked::Prepare(stages, {0, 0, wide(view).clone()}),
                  checked::Prepare(stages, {1, 0, wide(view - cv::Point(420, 0)).clone()}), grid,
                  {}, {cv::Mat2f(grid.Size(), {280, 0})}, times);
  cv::Mat1b right;
  cv::inRange(matches.flow, cv::Scalar(419, -1), cv::Scalar(421, 1), right);
  CHECK(cv::countNonZero(matches.valid & right) > 0.3 * grid.Count());
}

TEST_CASE("a match on a straight edge is sure across it, and claims nothing along it") {
  const Eigen::Vector2d across = Eigen::Vector2d(1, 0.3).normalized();
  const auto stripe = [&](double shift_px) {
    cv::Mat1b image(240, 320);
    image.forEach([&](std::uint8_t& grey, const int* at) {
      const double distance_px =
          std::abs(across.dot(Eigen::Vector2d(at[1] - 160, at[0] - 120)) - shift_px);
      grey = cv::saturate_cast<std::uint8_t>(60 + 120 * std::clamp(distance_px - 2, 0.0, 1.0));
    });
    return image;
  };
  const DenseMatches matches = MatchPair({0, 0, stripe(0)}, {1, 0, stripe(2.4)}, 6);
  std::vector<double> sigmas_across;
  std::vector<double> sigmas_along;
  for (const Match& match : SelectMatches(matches, 1000)) {
    if (std::abs(across.dot(match.first - Eigen::Vector2d(160, 120))) > 4) continue;
    const Eigen::Matrix2d covariance = match.information.inverse();
    sigmas_across.push_back(std::sqrt(across.dot(covariance * across)));
    sigmas_along.push_back(
        std::sqrt(across.unitOrthogonal().dot(covariance * across.unitOrthogonal())));
  }
  REQUIRE(sigmas_along.size() >= 10);
  CHECK(Median(sigmas_across) < 1);
  CHECK(Median(sigmas_along) > 10 * Median(sigmas_across));
}

TEST_CASE("on a wide grid dcflow-epipolar uses larger cells, and is as precise") {
  const cv::Mat1b wide = NoiseImage(1, {1000, 700});
  const cv::Rect view(250, 10, 600, 440);
  const cv::Point shift(101, -7);
  for (const int stride : {8, 9, 12, 16}) {
    CAPTURE(stride);
    const DenseMatches matches =
        MatchPair({0, 0, wide(view).clone()}, {1, 0, wide(view - shift).clone()}, stride);
    cv::Mat1b exact;
    cv::inRange(matches.flow, cv::Scalar(shift.x - 0.2, shift.y - 0.2),
                cv::Scalar(shift.x + 0.2, shift.y + 0.2), exact);
    CHECK(cv::countNonZero(matches.valid) > 0.5 * matches.grid.Count());
    CHECK(cv::countNonZero(exact & matches.valid) > 0.95 * cv::countNonZero(matches.valid));
  }
}

TEST_CASE("OpenCV's methods start from the prediction, and do not vouch for what they miss") {
  const cv::Mat1b wide = NoiseImage(1, {1000, 300});
  const cv::Rect view(300, 0, 600, 300);
  const Grid grid = Grid::Over(view.size(), 6);
  for (const std::string name : {"dis", "farneback"}) {
    CAPTURE(name);
    Stages stages(LoadConfig("default", {"flow.plugin=" + name}));
    const auto count = [&](const cv::Mat2f& predicted) {
      StageTimes times;
      const DenseMatches matches =
          MatchFrames(stages, checked::Prepare(stages, {0, 0, wide(view).clone()}),
                      checked::Prepare(stages, {1, 0, wide(view - cv::Point(250, 0)).clone()}),
                      grid, {}, {predicted}, times);
      cv::Mat1b right;
      cv::inRange(matches.flow, cv::Scalar(249, -1), cv::Scalar(251, 1), right);
      return std::pair(cv::countNonZero(matches.valid & right),
                       cv::countNonZero(matches.valid & ~right));
    };
    const auto [right, wrong] = count(cv::Mat2f(grid.Size(), {243, 4}));
    CHECK(right > 0.5 * grid.Count());  // The rest leaves the image.
    CHECK(wrong < 0.02 * grid.Count());
    CHECK(count({}).second < 0.2 * grid.Count());
  }
}

TEST_CASE("dense flow on the street is accurate, and its uncertainty covers and ranks the errors") {
  const Clip& clip = SharedClip();
  const FlowScore score =
      ScoreFlow(MatchPair(clip.frames[3], clip.frames[4], 1), clip.views[3].flow);
  CHECK(score.outliers_percent < 12);
  CHECK(score.coverage_percent > 90);
  CHECK(score.ause < 0.3);
}

TEST_CASE("the epipolar cost mends matches on the street") {
  const Clip& clip = SharedClip();
  const auto outliers = [&](const char* setting) {
    return ScoreFlow(MatchPair(clip.frames[3], clip.frames[4], 3, {setting}), clip.views[3].flow)
        .outliers_percent;
  };
  CHECK(outliers("flow.epipolar_weight=0.5") < outliers("flow.epipolar_weight=0"));
}

TEST_CASE("occluded and textureless pixels are uncertain, and edges are so along the edge") {
  cv::Mat1b scene = NoiseImage(2, {500, 400});
  scene(cv::Rect(30, 30, 150, 150)) = 90;
  scene(cv::Rect(250, 30, 90, 200)) = 40;
  scene(cv::Rect(340, 30, 90, 200)) = 200;
  const cv::Mat1b first = scene(cv::Rect(0, 0, 480, 384)).clone();
  const cv::Mat1b second = scene(cv::Rect(4, 2, 480, 384)).clone();
  NoiseImage(3, {500, 400})(cv::Rect(0, 0, 100, 100)).copyTo(second(cv::Rect(50, 250, 100, 100)));

  for (const std::string flow : {"dcflow-epipolar", "dis"}) {
    CAPTURE(flow);
    const DenseMatches matches =
        MatchPair({0, 0, first}, {1, 0, second}, 1, {"flow.plugin=" + flow});
    const auto sigma = [&](cv::Rect area, int axis) {
      std::vector<double> sigmas;
      for (const cv::Vec3f& information : cv::Mat3f(matches.information(area))) {
        sigmas.push_back(std::sqrt(InvertSymmetric(information)[2 * axis]));
      }
      std::sort(sigmas.begin(), sigmas.end());
      return sigmas[sigmas.size() / 2];
    };
    const double textured = sigma({250, 280, 80, 60}, 0);
    CHECK(textured < 1);
    CHECK(sigma({70, 70, 70, 70}, 0) > 10 * textured);
    CHECK(sigma({75, 275, 50, 50}, 0) > 2 * textured);
    CHECK(sigma({339, 80, 2, 100}, 1) > 3 * sigma({339, 80, 2, 100}, 0));
  }
}

TEST_CASE("gaussian-fit recovers a quadratic's matrix, wherever its minimum lies") {
  const Eigen::Matrix2d curvature = SymmetricMatrix({0.05F, 0.02F, 0.03F});
  const Grid grid{1, 1, 3};
  FlowResult flow{cv::Mat2f::zeros(1, 1), cv::Mat1b::ones(1, 1), {}, {grid, 3, cv::Mat1f(1, 25)}};
  for (int i = 0; i < 25; ++i) {
    const Eigen::Vector2d offset =
        Eigen::Vector2i(i % 5 - 2, i / 5 - 2).cast<double>() - Eigen::Vector2d(0.3, -0.4);
    flow.slices.costs(i) = static_cast<float>(0.2 + offset.dot(curvature * offset));
  }
  const Config config =
      LoadConfig("default", {"uncertainty.cost_scale=90", "uncertainty.min_sigma_px=0.01"});
  Stages standard(config);
  const Eigen::Matrix2d information =
      SymmetricMatrix(checked::Uncertainty(standard, {{}, {}, grid, flow, {}}).information(0));
  CHECK(information.isApprox(curvature * 90 / 9, 0.01));

  const auto covariance_from = [&](const std::string& terms) -> Eigen::Matrix2d {
    Stages stages(
        LoadConfig("default", {"uncertainty.cost_scale=90", "uncertainty.terms=" + terms}));
    return SymmetricMatrix(checked::Uncertainty(stages, {{}, {}, grid, flow, {}}).information(0))
        .inverse();
  };
  CheckContains(Refusal([&] { covariance_from("flow"); }), {"gives no covariance"});
  flow.covariance = cv::Mat3f(1, 1, {4, 1, 2});
  const Eigen::Matrix2d fitted = (curvature * 90 / 9).inverse();
  const Eigen::Matrix2d own = SymmetricMatrix(flow.covariance(0));
  CHECK(covariance_from("cost").isApprox(fitted, 0.01));
  CHECK(covariance_from("flow").isApprox(own, 0.01));
  CHECK(covariance_from("both").isApprox(fitted + own, 0.01));
}

TEST_CASE("precomputed flow is chained, inverted, and brings its covariance") {
  const TemporaryFolder folder;
  const Clip& clip = SharedClip();
  for (int frame = 0; frame < 2; ++frame) {
    WriteFlowFile(folder / fmt::format("{}.flo", frame), clip.views[frame].flow);
    WriteCovarianceFile(folder / fmt::format("{}.pfm", frame),
                        cv::Mat3f(clip.frames[0].grey.size(), {4, 1, 2}));
  }
  const Words settings{"flow.plugin=precomputed", "flow.flow_folder=" + (folder / "").string()};
  for (const auto& [from, to] : {std::pair(0, 2), {1, 0}}) {
    const DenseMatches matches = MatchPair(clip.frames[from], clip.frames[to], 6, settings);
    FlowFile truth = Render(clip.scene, from, to).flow;
    truth.valid &=
        Regrid(matches.valid, matches.grid, Grid::Over(truth.valid.size(), 1), cv::INTER_NEAREST);
    CHECK(ScoreFlow(matches, truth).outliers_percent < 5);
    if (to == 2) {
      CHECK(cv::norm(InvertSymmetric(matches.information(20, 50)) - cv::Vec3f(8, 2, 4)) < 0.1);
    }
  }
  CheckContains(Refusal([&] { MatchPair(clip.frames[2], clip.frames[3], 6, settings); }),
                {"none for frame 2"});
}

TEST_CASE("bad weights are refused by name") {
  const TemporaryFolder folder;
  for (const char* name : {"junk.caffemodel", "junk.weights"}) {
    const std::string file = Written(folder / name, "flowslam-features 1\n1 8\n0.5\n");
    CheckContains(Refusal([&] { Stages{LoadConfig("default", {"flow.weights=" + file})}; }),
                  {name, "flow.weights takes"});
  }
}

}  // namespace flowslam::testing
