// NumPy's arrays to and from images and matrices. Values are always copied, so that neither side
// can change or free what the other holds.
#pragma once

#include <pybind11/numpy.h>

#include <opencv2/core/mat.hpp>

#include "objects.h"

namespace flowslam::python {

using Shape = std::vector<py::ssize_t>;
inline constexpr py::ssize_t kAnyLength = -1;

/// A new array with the values at `data`, which are in row-major order.
py::array MakeArray(const char* dtype, const Shape& shape, const void* data);

/// Anything that NumPy takes for an array, such as a tensor on the CPU, in row-major order.
/// Throws BadValue, which calls it `name`.
py::array ReadArray(py::handle value, const char* dtype, const Shape& shape,
                    const std::string& name);

/// Rows x columns, or rows x columns x channels, of bytes or floats. An empty image is None.
py::object ImageToPython(const cv::Mat& image);
cv::Mat ImageFromPython(py::handle value, int type, const std::string& name);

/// Python's masks are boolean, so that they can index other arrays.
py::object MaskToPython(const cv::Mat1b& mask);
cv::Mat1b MaskFromPython(py::handle value, const std::string& name);

}  // namespace flowslam::python
