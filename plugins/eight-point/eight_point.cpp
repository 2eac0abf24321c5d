#include "flowslam/toolkit/two_view/isotropic_solver.h"

using EightPoint = flowslam::two_view::IsotropicEightPoint<flowslam::two_view::Weighting::kNone>;

FLOWSLAM_PLUGIN(EightPoint, "eight-point", "1.0",
                "Hartley's normalised eight-point algorithm, unweighted")
