#include "to_python.h"

namespace flowslam::python {
namespace {

/// An array with a row of `row_shape` for each item. `values_of` points to an item's values.
template <typename Value, typename Items, typename ValuesOf>
py::array_t<Value> Stack(const Items& items, Shape row_shape, ValuesOf values_of) {
  row_shape.insert(row_shape.begin(), std::ssize(items));
  py::array_t<Value> array(row_shape);
  Value* next = array.mutable_data();
  for (const auto& item : items)
    next = std::copy_n(values_of(item), array.size() / std::ssize(items), next);
  return array;
}

}  // namespace

py::object ToPython::operator()(const std::filesystem::path& path) const {
  return Lookup("pathlib", "Path")(TextToPython(path));
}

py::object ToPython::operator()(const LoopMemory& memory) const {
  return py::bytes(reinterpret_cast<const char*>(memory.bytes.data()), memory.bytes.size());
}

py::object ToPython::operator()(const std::vector<Eigen::Isometry3d>& poses) const {
  const py::array columns =
      Stack<double>(poses, {4, 4}, [](const auto& pose) { return pose.data(); });
  return columns.attr("swapaxes")(1, 2).attr("copy")();
}

py::object ToPython::operator()(const std::vector<bool>& flags) const {
  const std::vector<std::uint8_t> bytes(flags.begin(), flags.end());
  return MakeArray("bool", {std::ssize(bytes)}, bytes.data());
}

py::object ToPython::operator()(const std::span<const Match>& matches) const {
  return Lookup("flowslam", "Matches")(
      Stack<double>(matches, {2}, [](const Match& match) { return match.first.data(); }),
      Stack<double>(matches, {2}, [](const Match& match) { return match.second.data(); }),
      Stack<double>(matches, {2, 2}, [](const Match& match) { return match.information.data(); }));
}

py::object ToPython::operator()(const std::vector<MapPoint>& points) const {
  return Lookup("flowslam", "MapPoints")(
      Stack<float>(points, {3}, [](const MapPoint& point) { return point.position.data(); }),
      Stack<std::uint8_t>(points, {3}, [](const MapPoint& point) { return point.rgb.data(); }),
      Stack<int>(points, {}, [](const MapPoint& point) { return &point.piece; }),
      Stack<float>(points, {3}, [](const MapPoint& point) { return point.normal.data(); }));
}

py::object ToPython::operator()(const std::vector<ImuSample>& samples) const {
  Eigen::Matrix<double, 7, Eigen::Dynamic> columns(7, samples.size());
  for (int i = 0; i < columns.cols(); ++i)
    columns.col(i) << samples[i].time_s, samples[i].gyroscope, samples[i].accelerometer;
  return MakeArray("float64", {columns.cols(), 7}, columns.data());
}

py::object ToPython::operator()(const PrepareResult& prepared) const {
  const auto* object = std::any_cast<SharedObject>(&prepared.cache);
  return object != nullptr ? **object : py::none();
}

py::object ToPython::operator()(const Frame& frame) const {
  // The grey image has the type of a mask, and is an array even if it is empty.
  Frame without_grey = frame;
  without_grey.grey.release();
  const py::dict fields = FieldsOf(without_grey);
  fields["grey"] =
      frame.grey.empty() ? MakeArray("uint8", {0, 0}, nullptr) : ImageToPython(frame.grey);
  return Lookup("flowslam", "Frame")(**fields);
}

py::object ToPython::operator()(const Trajectory& trajectory) const {
  const auto column = [](const auto& values, const char* dtype) -> py::object {
    if (values.empty()) return py::none();
    return MakeArray(dtype, {std::ssize(values)}, values.data());
  };
  std::vector<double> times_s;
  for (const Nanoseconds time : trajectory.times)
    times_s.push_back(static_cast<double>(time) * 1e-9);
  return Lookup("flowslam", "Trajectory")(
      (*this)(trajectory.world_from_camera), column(trajectory.frames, "int32"),
      column(times_s, "float64"), trajectory.reading.rotation != "none");
}

}  // namespace flowslam::python
