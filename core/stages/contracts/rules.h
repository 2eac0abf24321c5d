// The rules that contracts are made of, as docs/interfaces.md lists them. A breach throws
// ContractViolation, whose message says `what` broke the rule.
#pragma once

#include <opencv2/core/mat.hpp>
#include <vector>
#include "flowslam/plugin_error.h"
#include "flowslam/refiner.h"

namespace flowslam::checked {

void RequireSize(const char* what, cv::Size size, cv::Size expected);
void RequireCount(const char* what, std::size_t count, std::size_t expected);
void RequireFinite(const char* what, bool finite);
void RequirePose(const char* what, const Eigen::Isometry3d& pose);
void RequirePositive(const char* what, double value);
void RequireSemiDefinite(const char* what, const Matrix6d& matrix);
void RequireSimilarities(const char* what, const std::vector<Similarity>& poses);
void RequireDirection(const char* what, const Eigen::Vector3d& direction);
void RequireImuEstimate(const ImuEstimate& imu);
/// None, or one for each doubt.
void RequireSlips(const std::vector<SlipVariances>& slips, std::size_t doubts);

// Of a matrix of floats. A NaN fails both.
bool AllBelow(const cv::Mat& values, float bound);
bool AllFinite(const cv::Mat& values);

}  // namespace flowslam::checked
