#pragma once

#include "inertial_graph.h"

namespace flowslam::imu {

/// The live estimate: a smoother over the latest knots. Once the metre is roughly known, earlier
/// knots are marginalised. Before that their errors are too far from linear.
class Window {
 public:
  /// Needs two knots or more. The log must outlive it.
  Window(const std::deque<Knot>& knots, const GyroscopeFit& gyroscope, const motion::ImuLog& log,
         const motion::ImuNoise& noise);

  /// Until it is settled, a knot only carries the estimate on.
  void Add(const Knot& knot);

  /// Whether the two sensors agree, and the metre is known well enough to go on from.
  bool IsSettled() const { return is_settled_; }
  bool Agrees() const;

  /// In the world of the knots.
  ImuEstimate Estimate() const;

  /// The camera's motion from an observed frame, which is no earlier than the latest knot. Its
  /// translation is in the world's unit, and says nothing until the window is settled.
  MotionResult Predict(double from_s, const Eigen::Isometry3d& world_from_camera,
                       double to_s) const;

 private:
  void Append(const Knot& knot);
  void Solve(int max_steps);
  void ForgetFirst();
  Preintegration Integrate(double from_s, double to_s) const;

  const motion::ImuLog& log_;
  const motion::ImuNoise noise_;
  Knot latest_;
  InertialPath path_;
  InertialGraph::Anchor anchor_;
  double misfit_ = 0;
  double velocity_sigma_ = 0;  ///< Of the latest state, on each axis.
  bool is_settled_ = false;
};

}  // namespace flowslam::imu
