#include "tests/support/depth_runs.h"

#include <tbb/parallel_for.h>

#include <opencv2/imgproc.hpp>

#include "flowslam/depth_source.h"
#include "simulation/simulated_depth.h"

namespace flowslam::testing {
namespace {

class SpoiltDepth : public DepthSource {
 public:
  DepthResult Estimate(const DepthRequest& request) override {
    constexpr double kSmoothSigma = 0.06;
    cv::RNG random(request.seed + 1);
    cv::Mat1f errors(3, 4);
    random.fill(errors, cv::RNG::NORMAL, 1, kSmoothSigma);
    cv::resize(errors, errors, request.grid.Size(), 0, 0, cv::INTER_CUBIC);
    const cv::Mat1f depth_m = SampleOnGrid(request.readings.depth_m, request.grid);
    const cv::Mat1f inverse = std::exp(random.uniform(-2.0, 2.0)) * errors / cv::max(depth_m, 0.01);
    const double shift = random.uniform(-0.5, 0.5) * cv::mean(inverse, depth_m > 0)[0];
    DepthMap depth{request.grid, inverse + shift,
                   inverse.mul(inverse, kSmoothSigma * kSmoothSigma)};
    depth.ForgetMasked(request.readings.depth_m > 0);
    return {depth, DepthUnit::kUpToScaleAndShift};
  }

  bool UsesDepthImages() const override { return true; }
};

}  // namespace

DepthFootage::DepthFootage(const SensedFootage& footage)
    : SensedFootage(footage), depths_m(frames.size()), right(frames.size()) {
  Scene scene = SmallRoom();
  scene.world_from_camera = truth;
  const Scene beside = FromTheRight(scene, scene.baseline_m);
  tbb::parallel_for(0, static_cast<int>(frames.size()), [&](int frame) {
    depths_m[frame] = Render(scene, frame, frame).depth;
    right[frame] = Render(beside, frame, frame).grey;
  });
}

RunLog DepthFootage::Track(const std::string& plugin, const Words& settings) const {
  PluginRegistry registry;
  registry.Register<DepthSource>("spoilt", "1", "", {}, [](const ParameterValues& /*values*/) {
    return std::make_unique<SpoiltDepth>();
  });
  Pipeline pipeline(LoadConfig("default", Words{"depth.plugin=" + plugin} + settings, registry),
                    camera);
  pipeline.SetSecondCamera(MakePose(Eigen::Matrix3d::Identity(), {-SmallRoom().baseline_m, 0, 0}));
  RunLog log;
  for (int i = 0; i < std::ssize(frames); ++i) {
    Readings readings;
    if (plugin == "stereo") {
      readings.second_camera = Frame{.grey = right[i]};
    } else {
      readings.depth_m = plugin == "spoilt" ? depths_m[i] : AsDepthCameraSees(depths_m[i], 1, i);
    }
    log.frames.emplace_back().metric = pipeline.Process({i, i / 10.0, frames[i]}, readings).metric;
  }
  log.result = pipeline.Finish();
  return log;
}

}  // namespace flowslam::testing
