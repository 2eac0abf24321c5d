// What a config and `flowslam eval` may say of a truth's file.
#pragma once

#include <string>
#include <vector>

namespace flowslam {

inline const std::vector<std::string> kTruthFrames{"auto", "stored", "fit", "cam0",
                                                   "cam1", "cam2",   "cam3"};
inline const std::vector<std::string> kQuaternionOrders{"auto", "xyzw", "wxyz"};

}  // namespace flowslam
