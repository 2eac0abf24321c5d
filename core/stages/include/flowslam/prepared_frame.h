#pragma once

#include "flowslam/flow_estimator.h"

namespace flowslam {

struct PreparedFrame {
  Frame frame;
  PrepareResult prepared;
  double milliseconds = 0;
  bool guided = false;  ///< As in PrepareRequest.
};

}  // namespace flowslam
