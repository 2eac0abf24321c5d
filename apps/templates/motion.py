import flowslam


class MyMotion(flowslam.MotionPrior):
    """Expects the camera to keep its velocity, but with more room for a jolt."""

    name = "@NAME@"
    widening = flowslam.parameter(2.0, "Multiplies the prediction's deviation", within=(0.1, 100))

    def predict(self, request: flowslam.MotionRequest) -> flowslam.MotionResult:
        # For an IMU, keep the rows of request.readings.imu, and set uses_imu = True.
        steady = flowslam.toolkit.at_constant_velocity(request)
        return flowslam.MotionResult(steady.frame_from_last, self.widening**2 * steady.covariance)
