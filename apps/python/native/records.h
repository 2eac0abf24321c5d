// The structs that Python sees as dataclasses, with the same names for the class and its fields.
#pragma once

#include <boost/preprocessor/seq/for_each.hpp>
#include <boost/preprocessor/stringize.hpp>
#include <boost/preprocessor/variadic/to_seq.hpp>

#include "flowslam/depth_source.h"
#include "flowslam/loop_closer.h"
#include "flowslam/masker.h"
#include "flowslam/motion_prior.h"
#include "flowslam/pnp.h"
#include "flowslam/refiner.h"
#include "flowslam/run.h"
#include "flowslam/toolkit/loop_closing/standard_loop_closer.h"

namespace flowslam::python {

template <typename Struct>
struct Record;

#define FLOWSLAM_VISIT_FIELD(r, visit, field) visit(BOOST_PP_STRINGIZE(field), record.field);

#define FLOWSLAM_PART_OF_RECORD(Struct, ...)                                                    \
  template <>                                                                                   \
  struct Record<Struct> {                                                                       \
    static constexpr const char* kName = #Struct;                                               \
    static void ForEachField(auto& record, auto visit) {                                        \
      BOOST_PP_SEQ_FOR_EACH(FLOWSLAM_VISIT_FIELD, visit, BOOST_PP_VARIADIC_TO_SEQ(__VA_ARGS__)) \
    }                                                                                           \
  };

/// This one stops compiling when the struct gains a field, so that Python is not left behind.
#define FLOWSLAM_RECORD(Struct, ...)                     \
  FLOWSLAM_PART_OF_RECORD(Struct, __VA_ARGS__)           \
  inline void RequireEveryField(const Struct& record) {  \
    [[maybe_unused]] const auto& [__VA_ARGS__] = record; \
  }

using Certainty = LensEstimate::Certainty;
using loop_closing::PlaceQuery;

// geometry.py
FLOWSLAM_RECORD(Camera, width, height, fx, fy, cx, cy, removed_k1, is_guess, is_held)
FLOWSLAM_RECORD(Similarity, rigid, scale)
FLOWSLAM_RECORD(PoseEdge, first, second, first_from_second, information, log_scale_information)
FLOWSLAM_RECORD(PositionPrior, node, position_in_node, position_in_world, sigma)
FLOWSLAM_RECORD(PoseGraph, world_from_node, odometry, loops, log_scale_prior_information,
                correlated_edges, fixed_nodes, position_priors)
FLOWSLAM_RECORD(Certainty, sigma, determined)
FLOWSLAM_RECORD(LensEstimate, camera, radial, readout, focal, centre, distortion, shutter,
                tangential, k3, k3_certainty)

// images.py
FLOWSLAM_RECORD(Frame, index, time_s, grey, colour, mask, start_time_s)
FLOWSLAM_RECORD(Grid, cols, rows, stride_px)
FLOWSLAM_RECORD(DepthMap, grid, inverse_depth, variance)
FLOWSLAM_RECORD(DenseMatches, reference, grid, flow, valid, information)

// tracking.py
FLOWSLAM_RECORD(CostSlices, grid, step_px, costs)
FLOWSLAM_RECORD(PrepareRequest, frame, camera, seed, guided, grid_stride_px)
FLOWSLAM_RECORD(FlowRequest, first, second, first_prepared, second_prepared, grid, camera,
                predicted_flow, seed, wanted, tolerance_px)
FLOWSLAM_RECORD(FlowResult, flow, valid, covariance, slices)
FLOWSLAM_RECORD(UncertaintyRequest, first, second, grid, flow, estimate_backward, camera, seed)
FLOWSLAM_RECORD(UncertaintyResult, information)
FLOWSLAM_RECORD(SolverRequest, matches, camera, seed, predicted_second_from_first)
FLOWSLAM_RECORD(SolverResult, label, fundamental, second_from_first, covariance, inliers)
FLOWSLAM_RECORD(PnpResult, second_from_first, inliers)
FLOWSLAM_RECORD(ScaleCue, scale, log_variance)
FLOWSLAM_RECORD(ScaleRequest, first, second, camera, second_from_first, unit_depth, previous_depth,
                world_from_first, covariance, seed)
FLOWSLAM_RECORD(ScaleResult, estimate, source, metric, absolute, relative, height, doubt,
                needs_lens, up)

// sensors.py
FLOWSLAM_RECORD(GeodeticPoint, latitude_deg, longitude_deg, altitude_m)
FLOWSLAM_RECORD(PositionFix, time_s, place, horizontal_sigma_m, vertical_sigma_m)
FLOWSLAM_RECORD(Readings, imu, fixes, depth_m, second_camera)
FLOWSLAM_RECORD(ImuCalibration, imu_from_camera, time_offset_s, mounting_sigma_rad,
                lever_arm_sigma_m, time_offset_sigma_s)
FLOWSLAM_RECORD(ImuEstimate, calibration, gyroscope_bias, gyroscope_bias_sigma, accelerometer_bias,
                accelerometer_bias_sigma, up, up_sigma_rad, unit_m)
FLOWSLAM_RECORD(InertialState, velocity, gyroscope_bias, accelerometer_bias)
FLOWSLAM_RECORD(Preintegration, duration_s, rotation, velocity, position, covariance, assumed,
                by_assumed, gyroscope_drift, accelerometer_drift)
FLOWSLAM_RECORD(InertialFit, estimate, prior, steps, states)
FLOWSLAM_RECORD(Georeference, origin, enu_from_world)
FLOWSLAM_RECORD(GpsFit, fixes, median_error_m, time_offset_s)

// depth.py
FLOWSLAM_RECORD(DepthRequest, frame, readings, camera, grid, second_from_camera,
                match_second_camera, seed)
FLOWSLAM_RECORD(DepthResult, depth, unit, scale_sigma, shift_sigma, second_view, doubt)

// masks.py
FLOWSLAM_RECORD(MaskRequest, frame, camera, seed)
FLOWSLAM_RECORD(MaskResult, mask)

// mapping.py
FLOWSLAM_RECORD(SecondView, matches, second_from_camera)
FLOWSLAM_RECORD(Keyframe, node, frame, depth, world_from_camera, travelled, log_scale_variance,
                segment, covariance, camera, revisit)
FLOWSLAM_RECORD(MatchQuery, first, second, second_from_first, wanted, tolerance_px, depth)
FLOWSLAM_RECORD(RefineRequest, keyframe, camera, step, matches, previous_depth, unit_m, match, seed,
                turn_per_frame, previous_turn_per_frame, inertial, measured_depth, second_view,
                travel_per_frame, previous_travel_per_frame)
FLOWSLAM_RECORD(DepthCorrection, gain, plane)
FLOWSLAM_RECORD(RefineResult, world_from_node, forget, depth_correction, lens)
FLOWSLAM_RECORD(SlipQuery, before, first, last, after)
FLOWSLAM_RECORD(SlipVariances, log_scale, turn)
FLOWSLAM_RECORD(RefineRunRequest, graph, camera, match, seed, doubts, inertial)
FLOWSLAM_RECORD(RefineRunResult, world_from_node, lens, slips, imu, depth_corrections, zooms)
FLOWSLAM_RECORD(KeyframeMatch, certain_share, edge)
FLOWSLAM_RECORD(LoopRequest, keyframe, match, match_from_guess, camera, seed)
FLOWSLAM_RECORD(LoopResult, loops)
FLOWSLAM_RECORD(PlaceQuery, keyframe, eligible, count)
FLOWSLAM_RECORD(GraphRequest, graph, camera, seed)
FLOWSLAM_RECORD(GraphResult, world_from_node, loop_weights)
FLOWSLAM_RECORD(SaveMemoryRequest, left_out)
FLOWSLAM_RECORD(LoadMemoryRequest, memory)

// motion.py
FLOWSLAM_RECORD(MotionRequest, frame, readings, last_time_s, last_step, intervals, inverse_depth,
                imu_calibration)
FLOWSLAM_RECORD(MotionResult, frame_from_last, covariance, is_measured)
FLOWSLAM_RECORD(ObserveRequest, time_s, world_from_camera, covariance, is_keyframe,
                log_scale_variance)
FLOWSLAM_RECORD(ObserveResult, unit_m, up)
FLOWSLAM_RECORD(IntegrateRequest, first_time_s, second_time_s)
FLOWSLAM_RECORD(IntegrateResult, fit)
FLOWSLAM_RECORD(MotionRunRequest, graph, times_s, doubts)
FLOWSLAM_RECORD(MotionRunResult, world_from_node, fit, slips, doubt, warnings)

// results.py
FLOWSLAM_RECORD(StageTimes, prepare, flow, uncertainty, solver, scale, depth, loop, refine, motion,
                mask, depth_source)
FLOWSLAM_RECORD(FrameResult, status, world_from_camera, covariance, depth, metric, inliers, scale,
                scale_source, height, matches, milliseconds, map_from_odometry, keyframe,
                explained_share, map_agreement, placed, carried, metres_sigma, up, mask)
FLOWSLAM_RECORD(MapFrame, metric, up)
FLOWSLAM_RECORD(MotionPerFrame, turn, travel)
FLOWSLAM_RECORD(Loop, frame, earlier_frame, weight, to_map)
FLOWSLAM_RECORD(FinalKeyframe, frame, segment, world_from_camera, piece, scale_sigma,
                depth_correction, velocity, zoom)
FLOWSLAM_RECORD(UncertainStretch, first_frame, last_frame, scale_sigma, turn_sigma_rad)
FLOWSLAM_RECORD(FinalResult, world_from_camera, metric, loops, graph, map, keyframes, lens,
                segments, scale_doubt, metres_need_lens, pieces, weak_stretches, has_own_pose,
                metres_sigma, up, georeference, imu, gps, imu_doubt, warnings, world,
                world_from_camera_axes, measured_keyframes, depth_doubt)

// scores.py
FLOWSLAM_PART_OF_RECORD(TrajectoryScore, alignment, association, matched_poses, coverage, path_m,
                        scale, ate_m, orientation_deg, rpe_m, rpe_deg, t_rel_percent,
                        r_rel_deg_per_100m, scale_drift_percent, caveats, truth_from_estimate, rows,
                        errors_m)

// bags.py
FLOWSLAM_RECORD(BagImage, time, data, encoding, compressed, width, height, step, big_endian)
FLOWSLAM_PART_OF_RECORD(Bag, topic, count, times_source, camera_info, camera_info_topic, rectified,
                        warnings, imu_topics, gps_topics, depth_topics, camera_topics, is_live)

// The names of an enum's values, in their order.
constexpr auto NamesOf(TwoViewLabel /*any*/) {
  return std::array{"general", "planar", "rotation-only", "failed"};
}
constexpr auto NamesOf(DepthUnit /*any*/) {
  return std::array{"metres", "up-to-scale", "up-to-scale-and-shift"};
}

template <typename T>
concept IsNamedEnum = std::is_same_v<T, TwoViewLabel> || std::is_same_v<T, DepthUnit>;

template <typename T>
concept IsRecord = requires {
  Record<T>::kName;
};

template <typename T>
concept IsMatrix = std::is_base_of_v<Eigen::MatrixBase<T>, T>;

}  // namespace flowslam::python
