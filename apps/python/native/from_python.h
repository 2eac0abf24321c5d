#pragma once

#include "arrays.h"
#include "records.h"

namespace flowslam::python {

/// Reads a Python value into a C++ one. Throws BadValue, which says where in the value it went
/// wrong.
class FromPython {
 public:
  template <typename T>
  static T As(py::handle value, const std::string& name) {
    T result{};
    FromPython(value, name).Read(result);
    return result;
  }

 private:
  FromPython(py::handle value, std::string name) : value_(value), name_(std::move(name)) {}

  [[noreturn]] void RefuseType(const std::string& wanted) const;

  void Read(std::string& text) const;
  void Read(std::filesystem::path& path) const;
  void Read(std::vector<std::uint8_t>& bytes) const;
  void Read(LoopMemory& memory) const { Read(memory.bytes); }
  void Read(Eigen::Isometry3d& pose) const;
  void Read(std::vector<bool>& flags) const;
  void Read(std::vector<Match>& matches) const;
  void Read(std::vector<ImuSample>& samples) const;
  void Read(Frame& frame) const;
  void Read(Trajectory& trajectory) const;
  void Read(cv::Mat1b& mask) const { mask = MaskFromPython(value_, name_); }

  template <IsNamedEnum Enum>
  void Read(Enum& value) const {
    value = static_cast<Enum>(PlaceAmong(NamesOf(value)));
  }

  template <typename Pixel>
  void Read(cv::Mat_<Pixel>& image) const {
    image = ImageFromPython(value_, cv::traits::Type<Pixel>::value, name_);
  }

  template <typename Number>
  requires std::is_arithmetic_v<Number>
  void Read(Number& number) const {
    py::detail::make_caster<Number> caster;
    if (value_.is_none() || !caster.load(value_, /*convert=*/true)) {
      RefuseType(std::is_floating_point_v<Number> ? "a number" : "an integer or a truth value");
    }
    number = static_cast<Number>(caster);
  }

  template <IsMatrix Matrix>
  void Read(Matrix& matrix) const {
    const py::array array = ReadArray(
        value_, "float64",
        matrix.cols() == 1 ? Shape{matrix.rows()} : Shape{matrix.rows(), matrix.cols()}, name_);
    // Eigen stores columns, and NumPy rows.
    matrix = Eigen::Matrix<double, Matrix::ColsAtCompileTime, Matrix::RowsAtCompileTime>(
                 static_cast<const double*>(array.data()))
                 .transpose();
  }

  template <typename T>
  void Read(std::optional<T>& optional) const {
    if (!value_.is_none()) optional = As<T>(value_, name_);
  }

  template <typename T>
  void Read(std::vector<T>& items) const {
    if (!py::isinstance<py::iterable>(value_)) RefuseType("a list");
    items.clear();
    for (const py::handle item : value_) {
      items.push_back(As<T>(item, name_ + "[" + std::to_string(items.size()) + "]"));
    }
  }

  template <typename T, std::size_t kCount>
  void Read(std::array<T, kCount>& items) const {
    const auto given = As<std::vector<T>>(value_, name_);
    if (given.size() != kCount) RefuseType("a list of " + std::to_string(kCount));
    std::ranges::copy(given, items.begin());
  }

  template <IsRecord Struct>
  void Read(Struct& record) const {
    // C++ leaves these empty where Python has None.
    if (value_.is_none() &&
        (std::is_same_v<Struct, DepthMap> || std::is_same_v<Struct, CostSlices>))
      return;
    Record<Struct>::ForEachField(record, [&](const char* field, auto& member) {
      FromPython(Field(Record<Struct>::kName, field), name_ + "." + field).Read(member);
    });
    RequireConsistent(record);
  }

  int PlaceAmong(std::span<const char* const> names) const;
  py::object Field(const char* class_name, const char* field) const;

  // C++ code indexes these without a check, so their parts must fit each other.
  void RequireConsistent(const Grid& grid) const;
  void RequireConsistent(const DepthMap& depth) const;
  void RequireConsistent(const DenseMatches& matches) const;
  void RequireConsistent(const Keyframe& keyframe) const;
  void RequireConsistent(const PoseGraph& graph) const;
  void RequireConsistent(const auto& /*record*/) const {}
  void RequireSizes(std::initializer_list<cv::Mat> images, cv::Size size) const;

  py::handle value_;
  std::string name_;
};

}  // namespace flowslam::python
