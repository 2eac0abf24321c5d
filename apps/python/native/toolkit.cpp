#include "toolkit.h"
#include "flowslam/depth_fusion.h"
#include "flowslam/fit_errors.h"
#include "flowslam/toolkit/motion/constant_velocity.h"
#include "flowslam/toolkit/motion/imu_log.h"
#include "flowslam/toolkit/opencv_flow.h"
#include "flowslam/toolkit/pose_graph/robust_optimizer.h"
#include "flowslam/toolkit/two_view/eight_point.h"
#include "flowslam/toolkit/two_view/pose_from_fundamental.h"
#include "to_python.h"

namespace flowslam::python {
namespace {

void BindPluginParts(py::module_& module) {
  module.def(
      "estimate_fundamental", [](py::handle given, double inlier_sigmas, std::uint64_t seed) {
        const auto matches = Read<std::vector<Match>>(given, "matches");
        return Compute([&] {
          return two_view::EstimateFundamental(matches, {.inlier_sigmas = inlier_sigmas}, seed);
        });
      });
  module.def("estimate_pose_from_fundamental", [](py::handle matrix, py::handle given,
                                                  double inlier_sigmas, bool refit) {
    const auto fundamental = Read<std::optional<Eigen::Matrix3d>>(matrix, "fundamental");
    const auto matches = Read<std::vector<Match>>(given.attr("matches"), "matches");
    const SolverRequest request{matches, Read<Camera>(given.attr("camera"), "camera"),
                                Read<std::uint64_t>(given.attr("seed"), "seed"),
                                Read<std::optional<Eigen::Isometry3d>>(
                                    given.attr("predicted_second_from_first"), "the prediction")};
    return Compute([&] {
      return two_view::EstimatePoseFromFundamental(fundamental, request, inlier_sigmas, refit);
    });
  });
  module.def("at_constant_velocity", [](py::handle given) {
    const Frame frame;
    const Readings readings;
    return ToPython()(motion::AtConstantVelocity(
        {.frame = frame,
         .readings = readings,
         .last_step = Read<std::optional<Eigen::Isometry3d>>(given.attr("last_step"), "last_step"),
         .intervals = Read<double>(given.attr("intervals"), "intervals"),
         .inverse_depth = Read<double>(given.attr("inverse_depth"), "inverse_depth")}));
  });
  module.def("optimize_robust", [](py::handle given) {
    const auto graph = Read<PoseGraph>(given, "graph");
    return Compute([&] { return pose_graph::OptimizeRobust(graph); });
  });
  module.def("dis_flow", [](py::handle first, py::handle second, py::handle grid,
                            py::handle predicted) {
    const std::array frames{Read<Frame>(first, "first"), Read<Frame>(second, "second")};
    const PrepareResult none;
    const FlowRequest request{frames[0],
                              frames[1],
                              none,
                              none,
                              Read<Grid>(grid, "grid"),
                              {},
                              Read<cv::Mat2f>(predicted, "predicted_flow")};
    if (Grid::Over(frames[0].grey.size(), request.grid.stride_px).Size() != request.grid.Size()) {
      throw BadValue("size", "the grid is not that of the frames; use the request's");
    }
    if (!request.predicted_flow.empty() && request.predicted_flow.size() != request.grid.Size()) {
      throw BadValue("size", "predicted_flow does not have the grid's size; use the request's");
    }
    return Compute([&] {
      return RunOpenCvFlow(*cv::DISOpticalFlow::create(cv::DISOpticalFlow::PRESET_MEDIUM), request);
    });
  });
}

/// Binds a function whose arguments and result all convert by themselves.
template <typename Result, typename... Arguments>
void BindFunction(py::module_& module, const char* name, Result (*function)(Arguments...),
                  const std::array<const char*, sizeof...(Arguments)>& argument_names) {
  module.def(name, [=](std::conditional_t<true, py::handle, Arguments>... given) {
    auto next_name = [&, index = 0]() mutable { return argument_names[index++]; };
    const std::tuple arguments{Read<std::decay_t<Arguments>>(given, next_name())...};
    return Compute([&] { return std::apply(function, arguments); });
  });
}

std::optional<PnpResult> PnpOfList(const std::vector<Match>& matches, const DepthMap& depth,
                                   const Camera& camera, const Eigen::Isometry3d& start) {
  return SolvePnp(matches, depth, camera, start);
}

Matrix6d PnpCovariance(const std::vector<Match>& matches, const DepthMap& depth,
                       const Camera& camera, const Eigen::Isometry3d& second_from_first) {
  return PnpErrors(matches, depth, camera, second_from_first).covariance;
}

Preintegration Preintegrate(const std::vector<ImuSample>& samples, double from_s, double to_s,
                            const InertialState& biases, double gyroscope_noise,
                            double accelerometer_noise) {
  motion::ImuLog log;
  log.Add(samples);
  if (samples.empty()) throw InputError("there is nothing to preintegrate; give some samples");
  return log.Integrate(from_s, to_s, 0, biases, {gyroscope_noise, accelerometer_noise});
}

void BindGeometry(py::module_& module) {
  BindFunction(module, "preintegrate", Preintegrate,
               {"imu", "from_s", "to_s", "biases", "gyroscope_noise", "accelerometer_noise"});
  BindFunction(module, "triangulate", Triangulate, {"matches", "camera", "second_from_first"});
  BindFunction(module, "fuse_depth", FuseDepth, {"prior", "measured"});
  BindFunction(module, "propagate_depth", PropagateDepth, {"depth", "camera", "second_from_first"});
  BindFunction(module, "predict_flow", PredictFlow,
               {"depth", "grid", "camera", "second_from_first"});
  BindFunction(module, "solve_pnp", PnpOfList, {"matches", "depth", "camera", "start"});
  BindFunction(module, "pnp_covariance", PnpCovariance,
               {"matches", "depth", "camera", "second_from_first"});
}

}  // namespace

void BindToolkit(py::module_& module) {
  BindPluginParts(module);
  BindGeometry(module);
}

}  // namespace flowslam::python
