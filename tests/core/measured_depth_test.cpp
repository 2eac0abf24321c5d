// A DepthSource's depth and a Masker's mask, in the estimator.
#include <opencv2/imgproc.hpp>

#include "depth/map_fit.h"
#include "flowslam/masker.h"
#include "images/image_file.h"
#include "images/image_writing.h"
#include "scores/trajectory_score.h"
#include "tests/checks.h"
#include "tests/support/depth_runs.h"

namespace flowslam::testing {
namespace {

const DepthFootage& WalkWithDepth() {
  static const DepthFootage walk({SmallRoom(), 40, SwayingWalk});
  return walk;
}

template <typename Spoil>
std::string DoubtOfDepth(Spoil spoil) {
  DepthFootage walk = WalkWithDepth();
  for (cv::Mat1f& depth_m : walk.depths_m) depth_m = spoil(cv::Mat1f(depth_m.clone()));
  return walk.Track("sensor", {"refine.plugin=none", "loop.plugin=none"}).result.depth_doubt;
}

/// Leaves out a box that wanders across the picture.
class BoxMasker : public Masker {
 public:
  static cv::Rect BoxAt(int frame) { return {20 + 4 * frame, 20, 160, 200}; }

  MaskResult Mask(const MaskRequest& request) override {
    cv::Mat1b mask(request.frame.grey.size(), 255);
    mask(BoxAt(request.frame.index)) = 0;
    return {mask};
  }
};

}  // namespace

TEST_CASE("a depth with a scale and a shift is fitted to the map, though a third of it is wrong") {
  const DepthMap map = SharedClip().Depth(0);
  DepthMap source{map.grid, 7 * map.inverse_depth - 0.2, 49 * map.variance};
  source.inverse_depth.colRange(0, map.grid.cols / 3) += 0.5;
  const MapFit fit = FitToMap({source, DepthUnit::kUpToScaleAndShift}, map).value_or(MapFit());
  CHECK(fit.gain == doctest::Approx(1 / 7.0).scale(0).epsilon(0.01));
  CHECK(std::abs(fit.shift - 0.2) < 0.005);
  CHECK_FALSE(FitToMap({source}, DepthMap::Unknown(map.grid)));
}

TEST_CASE("merged depth is never surer than its surer part, which wins where the two disagree") {
  const Grid grid{4, 1};
  const DepthMap merged = MergeDepth(
      {grid, cv::Mat1f({1, 4}, {1.0F, 1, 1, 0}),
       cv::Mat1f({1, 4}, {0.01F, 0.01F, 0.01F, DepthMap::kUnknown})},
      {grid, cv::Mat1f({1, 4}, {1.2F, 3, 3, 2}), cv::Mat1f({1, 4}, {0.01F, 0.02F, 0.001F, 1})});
  CHECK(cv::norm(merged.inverse_depth, cv::Mat1f({1, 4}, {1.1F, 1, 3, 2})) < 1e-5);
  CHECK(cv::norm(merged.variance, cv::Mat1f({1, 4}, {0.01F, 0.01F, 0.001F, 1})) == 0);
}

TEST_CASE("with each source of depth, a pan on the spot keeps the scale") {
  const DepthFootage pan(PanBetweenWalks());
  const auto legs = [&](const RunLog& log) {
    return Eigen::Array2d(pan.LengthRatio(log, kLegsOfPan[0].first, kLegsOfPan[0].second),
                          pan.LengthRatio(log, kLegsOfPan[1].first, kLegsOfPan[1].second));
  };
  for (const std::string plugin : {"sensor", "stereo"}) {
    CAPTURE(plugin);
    const RunLog log = pan.Track(plugin);
    CHECK((legs(log) - 1).abs().maxCoeff() < 0.02);
    CHECK((log.frames[0].metric && log.result.metric));
    CHECK(log.result.weak_stretches.empty());
    CHECK(log.result.warnings == Words{});
  }
  const RunLog guessed = pan.Track("spoilt");
  CHECK(std::abs(legs(guessed)[1] / legs(guessed)[0] - 1) < 0.15);
  CHECK_FALSE(guessed.result.metric);
  CHECK(guessed.result.warnings == Words{});
}

TEST_CASE("depth that comes late or ends early gives the whole run its metres") {
  for (const std::string refiner : {"bundle-adjustment", "none"}) {
    DepthFootage walk = WalkWithDepth();
    for (int frame = 0; frame < 40; ++frame) {
      if (frame < 15 || frame > 25) walk.depths_m[frame] = cv::Mat1f(240, 320, 0.0F);
    }
    const RunLog log = walk.Track("sensor", {"refine.plugin=" + refiner});
    CHECK((!log.frames[14].metric && log.frames[25].metric && log.result.metric));
    CHECK(walk.MetricErrorM(log) < 0.02);
  }
}

TEST_CASE("depth that does not fit the flow is named by its fault") {
  const Camera& camera = WalkWithDepth().camera;
  CHECK(DoubtOfDepth([](const cv::Mat1f& depth_m) { return depth_m; }).empty());
  CheckContains(DoubtOfDepth([](const cv::Mat1f& depth_m) { return cv::Mat1f(depth_m / 1000); }),
                {"--depth-unit"});
  CheckContains(DoubtOfDepth([](const cv::Mat1f& depth_m) { return cv::Mat1f(4 / depth_m); }),
                {"contradicts the flow"});
  CheckContains(DoubtOfDepth([](cv::Mat1f depth_m) {
                  cv::warpAffine(depth_m, depth_m, cv::Matx23d(1, 0, 14, 0, 1, 0), depth_m.size());
                  return depth_m;
                }),
                {"not registered", "(-12, 0) px"});
  CheckContains(DoubtOfDepth([&](cv::Mat1f depth_m) {
                  depth_m.forEach([&](float& value, const int* at) {
                    value *= static_cast<float>(camera.Ray({at[1], at[0]}).norm());
                  });
                  return depth_m;
                }),
                {"along each ray"});
}

TEST_CASE("a second camera on the wrong side is named, and gives no metres") {
  DepthFootage walk = WalkWithDepth();
  std::swap(walk.frames, walk.right);
  const FinalResult result = walk.Track("stereo", {"refine.plugin=none"}).result;
  CheckContains(result.depth_doubt, {"swap the two"});
  CHECK_FALSE(result.metric);
}

TEST_CASE("a depth that is unsure of its scale states that, or claims no metres") {
  const auto result_with = [](const std::string& sigma) {
    return WalkWithDepth()
        .Track("sensor", {"refine.plugin=none", "depth.scale_sigma=" + sigma})
        .result;
  };
  CHECK(result_with("0.08").metres_sigma == 0.08);
  const FinalResult unsure = result_with("0.3");
  CHECK_FALSE(unsure.metric);
  CheckContains(unsure.scale_doubt, {"only to 30 %"});
}

TEST_CASE("a pipeline refuses images that do not fit, and warns of those that it does not use") {
  const DepthFootage& walk = WalkWithDepth();
  const Frame frame{0, 0, walk.frames[0]};
  Pipeline pipeline(LoadConfig("default"), walk.camera);
  CheckContains(Refusal([&] { pipeline.Process(frame, {.depth_m = cv::Mat1f::ones(10, 10)}); }),
                {"10x10", "register"});
  CheckContains(Refusal([&] { pipeline.Process(frame, {.second_camera = frame}); }),
                {"give its pose"});
  CheckContains(Refusal([&] { pipeline.SetSecondCamera(Eigen::Isometry3d::Identity()); }),
                {"its distance"});
  pipeline.Process(frame, {.depth_m = walk.depths_m[0]});
  CheckContains(pipeline.Finish().warnings.at(0), {"depth images are not used", "depth.plugin"});
}

TEST_CASE("what a Masker leaves out stays out of the motion, the depth, the model and the export") {
  const DepthFootage& walk = WalkWithDepth();
  const TemporaryFolder folder;
  // A red board with writing is carried before the camera. The room itself is grey.
  cv::Mat1b board(BoxMasker::BoxAt(0).size() / 8);
  cv::RNG(1).fill(board, cv::RNG::UNIFORM, 0, 2);
  cv::resize(255 * board, board, BoxMasker::BoxAt(0).size(), 0, 0, cv::INTER_NEAREST);
  constexpr int kFrames = 30;
  for (int i = 0; i < kFrames; ++i) {
    cv::Mat3b picture;
    cv::cvtColor(walk.frames[i], picture, cv::COLOR_GRAY2BGR);
    picture(BoxMasker::BoxAt(i)).setTo(cv::Vec3b(0, 0, 40));
    picture(BoxMasker::BoxAt(i)).setTo(cv::Vec3b(120, 120, 255), board);
    WriteImage(folder / fmt::format("{}.png", i), picture);
  }
  Written(folder / "camera.yaml", FormatCalibration({"", walk.camera}));
  PluginRegistry registry;
  registry.Register<Masker>("box", "1", "", {}, [](const ParameterValues& /*values*/) {
    return std::make_unique<BoxMasker>();
  });
  int depths_in_box = 0;
  const RunLog log = RunSequence(
      LoadConfig("default",
                 {"input.path=" + (folder / "").string(), "mask.plugin=box", "output.colmap=true"},
                 registry),
      {.out = folder / "out",
       .on_frame = [&](const InputFrame& input, const FrameResult& result,
                       const Camera& /*camera*/) {
         const cv::Rect box = BoxMasker::BoxAt(input.frame.index);
         for (int node = 0; node < result.depth.grid.Count(); ++node) {
           const auto [row, col] = std::div(node, result.depth.grid.cols);
           depths_in_box += static_cast<int>(result.depth.Known(col, row) &&
                                             box.contains(result.depth.grid.Point(col, row)));
         }
       }});
  CHECK(ScoreTrajectory({log.result.world_from_camera},
                        {Poses(walk.truth.begin(), walk.truth.begin() + kFrames)}, "sim3")
            .ate_m < 0.02);
  CHECK(depths_in_box == 0);
  CHECK(log.result.map.size() > 1000);
  CHECK(std::ranges::none_of(
      log.result.map, [](const MapPoint& point) { return point.rgb[0] > point.rgb[2] + 60; }));
  const int last = log.result.keyframes.back().frame;
  const cv::Mat1b exported =
      DecodeImage(folder / fmt::format("out/colmap/masks/{:06}.jpg.png", last));
  CHECK(cv::countNonZero(exported(BoxMasker::BoxAt(last))) == 0);
  CHECK(cv::countNonZero(exported) > 30'000);
}

}  // namespace flowslam::testing
