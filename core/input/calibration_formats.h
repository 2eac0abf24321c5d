#pragma once

#include "core/config/yaml_tree.h"
#include "core/input/calibration.h"
#include "flowslam/text.h"

namespace flowslam {

/// EuRoC, Kalibr, ROS, OpenCV and ORB-SLAM. Nothing if the tree is none of them.
std::optional<Calibration> CalibrationFromTree(const YamlNode& root, const CameraChoice& choice);

/// OpenCV's XML, as the tree that its YAML would give.
YamlNode ParseOpenCvXml(const std::string& text, const std::string& source);

/// KITTI, COLMAP and bare numbers. Nothing if the rows are none of them.
std::optional<Calibration> CalibrationFromRows(const std::vector<TextRow>& rows,
                                               const CameraChoice& choice);

/// From a 3x3 camera matrix or a 3x4 projection, row by row.
Camera CameraFromMatrix(const std::vector<double>& values, const std::string& where);

void SetImageSize(Camera& camera, double width, double height, const std::string& where);

[[noreturn]] void RefuseCameraModel(const std::string& where, const std::string& model);

}  // namespace flowslam
