#pragma once

#include "from_python.h"

namespace flowslam::python {

/// Makes Python values from C++ ones. A request's services work for as long as this object lives.
class ToPython {
 public:
  py::object operator()(const std::string& text) const { return TextToPython(text); }
  py::object operator()(const std::filesystem::path& path) const;
  py::object operator()(const LoopMemory& memory) const;
  py::object operator()(FrameStatus status) const { return py::str(StatusName(status)); }
  py::object operator()(IsNamedEnum auto value) const {
    return py::str(NamesOf(value).at(static_cast<std::size_t>(value)));
  }
  py::object operator()(const Eigen::Isometry3d& pose) const { return (*this)(pose.matrix()); }
  py::object operator()(const std::vector<Eigen::Isometry3d>& poses) const;
  py::object operator()(const std::vector<bool>& flags) const;
  py::object operator()(const std::span<const Match>& matches) const;
  py::object operator()(const std::vector<MapPoint>& points) const;
  py::object operator()(const std::vector<ImuSample>& samples) const;
  py::object operator()(const PrepareResult& prepared) const;
  py::object operator()(const Frame& frame) const;
  py::object operator()(const Trajectory& trajectory) const;
  py::object operator()(const cv::Mat1b& mask) const { return MaskToPython(mask); }

  template <typename Pixel>
  py::object operator()(const cv::Mat_<Pixel>& image) const {
    return ImageToPython(image);
  }

  template <typename Number>
  requires std::is_arithmetic_v<Number> py::object operator()(Number number) const {
    return py::cast(number);
  }

  template <IsMatrix Matrix>
  py::object operator()(const Matrix& matrix) const {
    // Eigen stores columns, so the transpose has them in NumPy's order.
    const Eigen::Matrix<double, Matrix::ColsAtCompileTime, Matrix::RowsAtCompileTime> rows =
        matrix.transpose();
    return MakeArray(
        "float64", matrix.cols() == 1 ? Shape{matrix.rows()} : Shape{matrix.rows(), matrix.cols()},
        rows.data());
  }

  template <typename T>
  py::object operator()(const std::optional<T>& optional) const {
    return optional ? (*this)(*optional) : py::none();
  }

  template <typename T>
  py::object operator()(const std::vector<T>& items) const {
    py::list list;
    for (const T& item : items) list.append((*this)(item));
    return list;
  }

  template <typename T>
  py::object operator()(const std::array<T, 2>& pair) const {
    return py::make_tuple((*this)(pair[0]), (*this)(pair[1]));
  }

  template <IsRecord Struct>
  py::object operator()(const Struct& record) const {
    if (IsEmpty(record)) return py::none();
    return Lookup("flowslam", Record<Struct>::kName)(**FieldsOf(record));
  }

  template <typename Result, typename... Arguments>
  py::object operator()(const std::function<Result(Arguments...)>& service) const {
    return py::cpp_function([service,
                             lifetime = std::weak_ptr(lifetime_)](ObjectFor<Arguments>... given) {
      if (lifetime.expired()) {
        throw std::runtime_error(
            "a request's service works only until the plugin has answered that request");
      }
      const std::tuple arguments{FromPython::As<std::decay_t<Arguments>>(given, "its argument")...};
      return ToPython()(WithoutGil([&] { return std::apply(service, arguments); }));
    });
  }

 private:
  template <typename>
  using ObjectFor = py::handle;

  // Python has None for these.
  static bool IsEmpty(const DepthMap& depth) { return depth.Empty(); }
  static bool IsEmpty(const DenseMatches& matches) { return matches.flow.empty(); }
  static bool IsEmpty(const CostSlices& slices) { return slices.costs.empty(); }
  static bool IsEmpty(const auto& /*record*/) { return false; }

  template <typename Struct>
  py::dict FieldsOf(const Struct& record) const {
    py::dict fields;
    Record<Struct>::ForEachField(
        record, [&](const char* field, const auto& member) { fields[field] = (*this)(member); });
    return fields;
  }

  std::shared_ptr<int> lifetime_ = std::make_shared<int>();
};

template <typename T>
T Read(py::handle value, const char* name) {
  return FromPython::As<T>(value, name);
}

/// Does the work without the GIL, and converts its result.
template <typename Work>
py::object Compute(Work work) {
  return ToPython()(WithoutGil(work));
}

}  // namespace flowslam::python
