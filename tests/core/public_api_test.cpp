#include "flowslam/dataset_reader.h"
#include "flowslam/loop_closer.h"
#include "flowslam/refiner.h"
#include "flowslam/run.h"
#include "flowslam/statistics.h"
#include "tests/tracked.h"

namespace flowslam::testing {

/// A registry with one plugin from memory, named "mine", which is made from `arguments`.
template <typename Interface, typename Class, typename... Arguments>
static PluginRegistry RegistryWith(Arguments&... arguments) {
  PluginRegistry registry;
  registry.Register<Interface>("mine", "1", "", {}, [&](const ParameterValues&) {
    return std::make_unique<Class>(arguments...);
  });
  return registry;
}

TEST_CASE("with no cue of scale at all, the depth map still gives each step its length") {
  struct Silent : ScaleEstimator {
    ScaleResult Estimate(const ScaleRequest& /*request*/) override { return {}; }
  };
  // The speed triples half way.
  const auto [scene, frames] = Flight(14, [](int frame) {
    return Heading({0.12 * frame + 0.24 * std::max(0, frame - 8), -2, 0}, 0, -0.3);
  });
  PluginRegistry registry;
  registry.Register<ScaleEstimator>(
      "silent", "1", "", {}, [](const ParameterValues&) { return std::make_unique<Silent>(); });
  const Tracked tracked =
      Track(LoadConfig("default", {"scale.plugin=silent", "refine.plugin=none"}, registry),
            scene.camera, frames);
  CHECK(tracked.Position(13).norm() / tracked.Position(8).norm() ==
        doctest::Approx(2.76 / 0.96).scale(0).epsilon(0.03));
}

TEST_CASE("a plugin from memory is selected by name, and gets its checked parameters") {
  struct FixedStep : ScaleEstimator {
    explicit FixedStep(double length) : length(length) {}
    ScaleResult Estimate(const ScaleRequest& request) override {
      CHECK(request.covariance.trace() > 0);
      CHECK(request.seed == request.second.index);
      return {ScaleCue{length, 1e-4}, "fixed", true};
    }
    double length;
  };
  PluginRegistry registry;
  const auto add = [&] {
    registry.Register<ScaleEstimator>(
        "fixed", "1", "", {{"length", 1.0, "", {0, 10}, {}}}, [](const ParameterValues& values) {
          return std::make_unique<FixedStep>(std::get<double>(values.at("length")));
        });
  };
  add();
  CheckContains(Refusal(add), {"fixed already"});
  CheckContains(Refusal([&] {
                  LoadConfig("default", {"scale.plugin=fixed", "scale.length=11"}, registry);
                }),
                {"0 to 10"});

  const Tracked tracked =
      Track(LoadConfig("kitti", {"scale.plugin=fixed", "scale.length=7"}, registry),
            SharedClip().scene.camera, SharedClip().frames);
  REQUIRE(tracked.Count(FrameStatus::kTracked) > 0);
  for (const FrameResult& frame : tracked.live) {
    if (frame.status == FrameStatus::kTracked) CHECK(frame.scale == doctest::Approx(7));
  }
}

TEST_CASE("reading, tracking and scoring by hand gives what RunSequence gives") {
  const Config config = LoadConfig("kitti", {"input.path=" + ClipFolder().string()});
  DatasetReader reader(config);
  CHECK(reader.ExpectedCount() == kClipFrames);
  Pipeline pipeline(config, reader.Pinhole());
  while (const auto input = reader.Next()) pipeline.Process(input->frame);
  const TrajectoryScore score = ScoreTrajectory({pipeline.Finish().world_from_camera},
                                                ReadTrajectory(reader.TruthFile()), "se3");
  const TemporaryFolder folder;
  const RunLog log = RunSequence(config, {folder / "out"});
  CHECK(score.ate_m < 0.1);
  CHECK(score.ate_m ==
        doctest::Approx(log.score.value_or(TrajectoryScore()).ate_m).scale(0).epsilon(1e-3));
}

TEST_CASE(
    "live poses, depth and the map follow the Refiner, and its corrections of the past do not "
    "jump") {
  // Makes every unit three times as long, and at the last keyframe turns the step before.
  struct Stretcher : Refiner {
    explicit Stretcher(int last) : last(last) {}
    RefineResult Refine(const RefineRequest& request) override {
      poses.push_back(Similarity{.scale = 3} * Similarity{request.keyframe.world_from_camera});
      if (request.keyframe.node == last) {
        const Similarity turn = poses[last - 1] *
                                Similarity{PoseFromMotion(0.1 * Vector6d::Unit(4))} *
                                poses[last - 1].Inverse();
        for (const int node : {last - 1, last}) poses[node] = turn * poses[node];
      }
      return {poses};
    }
    int last;
    std::vector<Similarity> poses;
  };
  const Flight clip(20, [](int frame) { return Heading({0.04 * frame, -2, 0}, 0, -0.3); });
  const Tracked plain =
      Track(LoadConfig("default", {"refine.plugin=none"}), clip.scene.camera, clip.frames);
  const int last = plain.live.back().keyframe;
  REQUIRE(last >= 2);
  const Tracked refined =
      Track(LoadConfig("default", {"refine.plugin=mine"}, RegistryWith<Refiner, Stretcher>(last)),
            clip.scene.camera, clip.frames);

  for (int frame = 1; frame < std::ssize(clip.frames); ++frame) {
    CHECK(refined.live[frame].world_from_camera.isApprox(
        ScaleTranslation(plain.live[frame].world_from_camera, 3)));
    CHECK(refined.live[frame].depth.MedianInverseDepth() * 3 ==
          doctest::Approx(plain.live[frame].depth.MedianInverseDepth()));
    CHECK(
        refined.live[frame].covariance.isApprox(ScaleCovariance(plain.live[frame].covariance, 3)));
  }
  const FrameResult& end = refined.live.back();
  CHECK(DegreesBetween(end.map_from_odometry.rigid, Eigen::Isometry3d::Identity()) ==
        doctest::Approx(5.7296).epsilon(1e-3));
  // The last frame is posed again at the end, which moves it a little.
  CHECK((end.map_from_odometry.rigid * end.world_from_camera)
            .isApprox(refined.result.world_from_camera.back(), 1e-3));
  const auto median_depth = [](const FinalResult& result) {
    std::vector<double> depths;
    for (const MapPoint& point : result.map) depths.push_back(point.position.z());
    return Median(depths);
  };
  CHECK(median_depth(refined.result) / median_depth(plain.result) ==
        doctest::Approx(3).epsilon(0.1));

  // The frames between the two keyframes share the turn out.
  const int from = refined.result.keyframes[last - 2].frame;
  const int to = refined.result.keyframes[last - 1].frame;
  REQUIRE(to - from >= 2);
  CHECK(DegreesBetween(refined.result.world_from_camera[from + 1],
                       plain.result.world_from_camera[from + 1]) ==
        doctest::Approx(5.7296 / (to - from)).epsilon(0.01));
}

TEST_CASE("a keyframe's final similarity places its live depth on the true scene") {
  // The first keyframes' live unit is wrong, since the ground is not offered until later.
  struct LateCue : ScaleEstimator {
    ScaleResult Estimate(const ScaleRequest& request) override {
      const double length = SharedClip()
                                .SecondFromFirst(request.first.index, request.second.index)
                                .translation()
                                .norm();
      const ScaleCue old_unit{length / 5, 1e-6};
      if (calls++ != 2) {
        return {calls < 3 ? old_unit : ScaleCue{length, 1e-6},
                "",
                calls > 3,
                {},
                calls < 3 ? old_unit : ScaleCue{length, 1e-6}};
      }
      return {ScaleCue{length, 1e-6}, "", true, ScaleCue{length, 1e-6}, old_unit};
    }
    int calls = 0;
  };
  const Clip& clip = SharedClip();
  for (const std::string refiner : {"none", "bundle-adjustment"}) {
    CAPTURE(refiner);
    const Tracked tracked = Track(
        LoadConfig("default",
                   {"scale.plugin=mine", "refine.plugin=" + refiner, "odometry.min_parallax_px=8"},
                   RegistryWith<ScaleEstimator, LateCue>()),
        clip.scene.camera, clip.frames);
    REQUIRE(tracked.result.keyframes.size() > 4);
    for (const int node : {1, 4}) {
      const FinalKeyframe& keyframe = tracked.result.keyframes[node];
      CHECK(tracked.live[keyframe.frame].keyframe == node);
      CHECK(keyframe.world_from_camera.scale == doctest::Approx(node == 1 ? 5 : 1).epsilon(0.02));
      const DepthMap& depth = tracked.live[keyframe.frame].depth;
      const DepthMap truth = clip.Depth(keyframe.frame);
      std::vector<double> errors;
      for (int i = 0; i < depth.grid.Count(); ++i) {
        const int col = i % depth.grid.cols;
        const int row = i / depth.grid.cols;
        if (!depth.Within(col, row, 0.1F) || !truth.Known(col, row)) continue;
        const Eigen::Vector3d point = truth.Point(clip.scene.camera, col, row);
        errors.push_back((keyframe.world_from_camera * depth.Point(clip.scene.camera, col, row) -
                          clip.scene.FirstFromCamera(keyframe.frame) * point)
                             .norm() /
                         point.norm());
      }
      CHECK(errors.size() > 100);
      CHECK(Median(errors) < 0.03);
    }
  }
}

TEST_CASE("a Refiner can match any two keyframes, also ones long past and in reverse") {
  struct Asker : Refiner {
    explicit Asker(std::vector<double>& errors_px) : errors_px(errors_px) {}
    RefineResult Refine(const RefineRequest& request) override {
      keyframes.push_back(request.keyframe);
      return {};
    }
    RefineRunResult RefineRun(const RefineRunRequest& request) override {
      const Scene& scene = SharedCircle().scene;
      const Keyframe& first = keyframes[3];
      const Keyframe& second = keyframes[1];
      const Eigen::Matrix3d truth = FundamentalFromPose(
          request.camera, scene.world_from_camera[second.frame.index].inverse() *
                              scene.world_from_camera[first.frame.index]);
      const cv::Mat1b wanted(first.depth.grid.Size(), 255);
      for (const double tolerance_px : {0, 4}) {
        const DenseMatches dense =
            request.match({3, 1, second.world_from_camera.inverse() * first.world_from_camera,
                           wanted, tolerance_px});
        std::vector<double> distances;
        for (int i = 0; i < dense.grid.Count(); ++i) {
          if (dense.valid(i) == 0) continue;
          const Match match = dense.At(i % dense.grid.cols, i / dense.grid.cols);
          const Eigen::Vector3d line = truth * match.first.homogeneous();
          distances.push_back(std::abs(line.dot(match.second.homogeneous())) /
                              line.head<2>().norm());
        }
        errors_px.push_back(distances.size() > 300 ? Median(distances) : INFINITY);
      }
      return {};
    }
    std::vector<double>& errors_px;
    std::vector<Keyframe> keyframes;
  };
  std::vector<double> errors_px;
  Track(LoadConfig("aerial", {"refine.plugin=mine"}, RegistryWith<Refiner, Asker>(errors_px)),
        SharedCircle().scene.camera, SharedCircle().frames);
  REQUIRE(errors_px.size() == 2);
  CHECK(errors_px[0] < 0.2);
  CHECK(errors_px[1] < 0.2);
}

TEST_CASE("a LoopCloser is asked while tracking is lost, and its answer joins the graph") {
  struct Finder : LoopCloser {
    explicit Finder(std::vector<int>& asked) : asked(asked) {}
    LoopResult Detect(const LoopRequest& /*request*/) override { return {}; }
    GraphResult Optimize(const GraphRequest& request) override {
      return {request.graph.world_from_node, std::vector(request.graph.loops.size(), 1.0)};
    }
    LoopResult Relocalise(const LoopRequest& request) override {
      asked.push_back(request.keyframe.frame.index);
      return {{{request.keyframe.node, 0}}};
    }
    std::vector<int>& asked;
  };
  const Clip& clip = SharedClip();
  std::vector<Frame> frames(clip.frames.begin(), clip.frames.begin() + 5);
  frames.push_back({5, 0.5, cv::Mat1b::zeros(frames[0].grey.size())});
  for (int i = 6; i < 9; ++i) {
    frames.push_back({i, 0.1 * i, Render(clip.scene, 244 + i, 244 + i).grey});
  }
  std::vector<int> asked;
  const FinalResult result =
      Track(LoadConfig("kitti", {"loop.plugin=mine"}, RegistryWith<LoopCloser, Finder>(asked)),
            clip.scene.camera, frames)
          .result;
  // Frame 7 is asked about too, before tracking starts anew from frame 6.
  CHECK(asked == std::vector{5, 6, 7});
  REQUIRE(result.loops.size() == 1);
  CHECK(result.loops[0].frame == 6);
  CHECK(result.keyframes.back().segment == 1);
}

}  // namespace flowslam::testing
