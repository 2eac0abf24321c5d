#pragma once

#include "flowslam/pose_graph.h"

namespace flowslam {

/// The same edge, once the units of its two nodes are known to have these lengths.
inline PoseEdge InUnits(PoseEdge edge, double first_unit, double second_unit) {
  edge.first_from_second.rigid.translation() *= first_unit;
  edge.first_from_second.scale *= first_unit / second_unit;
  edge.information.topRows<3>() /= first_unit;
  edge.information.leftCols<3>() /= first_unit;
  return edge;
}

}  // namespace flowslam
