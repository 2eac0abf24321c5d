#include "arrays.h"

#include <opencv2/core.hpp>

namespace flowslam::python {
namespace {

const char* DtypeOf(int type) { return CV_MAT_DEPTH(type) == CV_8U ? "uint8" : "float32"; }

Shape ImageShape(py::ssize_t rows, py::ssize_t cols, int type) {
  return CV_MAT_CN(type) == 1 ? Shape{rows, cols} : Shape{rows, cols, CV_MAT_CN(type)};
}

std::string DescribeShape(const Shape& shape) {
  std::string text;
  for (const py::ssize_t length : shape) {
    text += (text.empty() ? "" : ", ") + (length == kAnyLength ? "any" : std::to_string(length));
  }
  return "(" + text + ")";
}

cv::Mat CopyToImage(const py::array& array, int type) {
  return cv::Mat(static_cast<int>(array.shape(0)), static_cast<int>(array.shape(1)), type,
                 const_cast<void*>(array.data()))
      .clone();
}

}  // namespace

py::array MakeArray(const char* dtype, const Shape& shape, const void* data) {
  return {py::dtype(dtype), shape, data};
}

py::array ReadArray(py::handle value, const char* dtype, const Shape& shape,
                    const std::string& name) {
  py::array array;
  try {
    array = Lookup("numpy", "asarray")(value, dtype, "C");
  } catch (const py::error_already_set& error) {
    if (!error.matches(PyExc_Exception)) throw;
    throw BadValue("type",
                   name + " is no array of numbers: " + std::string(py::str(error.value())));
  }
  const Shape found(array.shape(), array.shape() + array.ndim());
  const auto fits = [](py::ssize_t length, py::ssize_t wanted) {
    return wanted == kAnyLength || length == wanted;
  };
  if (!std::ranges::equal(found, shape, fits)) {
    throw BadValue(
        "size", name + " has the shape " + DescribeShape(found) + ", not " + DescribeShape(shape));
  }
  return array;
}

py::object ImageToPython(const cv::Mat& image) {
  if (image.empty()) return py::none();
  const cv::Mat packed = image.isContinuous() ? image : image.clone();
  return MakeArray(DtypeOf(image.type()), ImageShape(image.rows, image.cols, image.type()),
                   packed.data);
}

cv::Mat ImageFromPython(py::handle value, int type, const std::string& name) {
  if (value.is_none()) return {};
  return CopyToImage(
      ReadArray(value, DtypeOf(type), ImageShape(kAnyLength, kAnyLength, type), name), type);
}

py::object MaskToPython(const cv::Mat1b& mask) {
  return mask.empty() ? py::none() : ImageToPython(mask).attr("astype")("bool");
}

cv::Mat1b MaskFromPython(py::handle value, const std::string& name) {
  if (value.is_none()) return {};
  const cv::Mat flags =
      CopyToImage(ReadArray(value, "bool", {kAnyLength, kAnyLength}, name), CV_8U);
  return flags.empty() ? cv::Mat1b() : cv::Mat1b(flags != 0);
}

}  // namespace flowslam::python
