#include "flowslam/toolkit/two_view/isotropic_solver.h"

using Sampson = flowslam::two_view::IsotropicEightPoint<flowslam::two_view::Weighting::kSampson>;

FLOWSLAM_PLUGIN(Sampson, "sampson", "1.0",
                "The eight-point algorithm, weighted by Sampson distance")
