#include "from_python.h"

namespace flowslam::python {

void FromPython::RefuseType(const std::string& wanted) const {
  const auto type = py::type::handle_of(value_).attr("__name__").cast<std::string>();
  throw BadValue("type", name_ + " must be " + wanted + ", and is of type " + type);
}

py::object FromPython::Field(const char* class_name, const char* field) const {
  if (!py::hasattr(value_, field)) RefuseType(std::string("a flowslam.") + class_name);
  return value_.attr(field);
}

void FromPython::Read(std::string& text) const {
  if (!py::isinstance<py::str>(value_)) RefuseType("a str");
  text = Lookup("os", "fsencode")(value_).cast<std::string>();
}

void FromPython::Read(std::filesystem::path& path) const {
  path = Lookup("os", "fsencode")(value_).cast<std::string>();
}

void FromPython::Read(std::vector<std::uint8_t>& bytes) const {
  if (PyObject_CheckBuffer(value_.ptr()) == 0) RefuseType("bytes");
  const py::array array = Lookup("numpy", "frombuffer")(value_, "uint8");
  const auto* data = static_cast<const std::uint8_t*>(array.data());
  bytes.assign(data, data + array.size());
}

int FromPython::PlaceAmong(std::span<const char* const> names) const {
  const auto name = As<std::string>(value_, name_);
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return static_cast<int>(found - names.begin());
  std::string choices = names.front();
  for (std::size_t i = 1; i < names.size(); ++i)
    choices += (i + 1 < names.size() ? ", " : " or ") + std::string(names[i]);
  throw BadValue("type", name_ + " is '" + name + "', not " + choices);
}

void FromPython::Read(Eigen::Isometry3d& pose) const {
  Read(pose.matrix());
  if ((pose.matrix().row(3) - Eigen::RowVector4d::UnitW()).norm() > 1e-6) {
    throw BadValue("pose", name_ + " does not end with the row 0 0 0 1; is it transposed?");
  }
  pose.makeAffine();
}

void FromPython::Read(std::vector<bool>& flags) const {
  const py::array array = ReadArray(value_, "bool", {kAnyLength}, name_);
  const auto* data = static_cast<const std::uint8_t*>(array.data());
  flags.assign(data, data + array.size());
}

void FromPython::Read(std::vector<Match>& matches) const {
  const auto read = [&](const char* field, const Shape& shape) {
    return ReadArray(Field("Matches", field), "float64", shape, name_ + "." + field);
  };
  const py::array first = read("first", {kAnyLength, 2});
  const py::array second = read("second", {first.shape(0), 2});
  const py::array information = read("information", {first.shape(0), 2, 2});
  for (py::ssize_t i = 0; i < first.shape(0); ++i) {
    const auto row = [&](const py::array& array) {
      return static_cast<const double*>(array.data(i));
    };
    matches.push_back({Eigen::Vector2d(row(first)), Eigen::Vector2d(row(second)),
                       Eigen::Matrix2d(row(information))});
  }
}

void FromPython::Read(std::vector<ImuSample>& samples) const {
  if (py::hasattr(value_, "__len__") && py::len(value_) == 0) return;
  const py::array rows = ReadArray(value_, "float64", {kAnyLength, 7}, name_);
  for (py::ssize_t i = 0; i < rows.shape(0); ++i) {
    const auto* row = static_cast<const double*>(rows.data(i));
    samples.push_back({row[0], Eigen::Vector3d(row + 1), Eigen::Vector3d(row + 4)});
  }
}

void FromPython::Read(Frame& frame) const {
  Record<Frame>::ForEachField(frame, [&](const char* field, auto& member) {
    if (static_cast<void*>(&member) == &frame.grey) return;  // It has the type of a mask.
    FromPython(Field("Frame", field), name_ + "." + field).Read(member);
  });
  frame.grey = ImageFromPython(Field("Frame", "grey"), CV_8U, name_ + ".grey");
}

void FromPython::Read(Trajectory& trajectory) const {
  const auto read = [&](const char* field, auto& member) {
    const py::object value = Field("Trajectory", field);
    if (!value.is_none()) FromPython(value, name_ + "." + field).Read(member);
  };
  std::vector<double> times_s;
  bool has_rotations = true;
  read("world_from_camera", trajectory.world_from_camera);
  read("frames", trajectory.frames);
  read("times_s", times_s);
  read("has_rotations", has_rotations);
  for (const double time_s : times_s) trajectory.times.push_back(std::llround(time_s * 1e9));
  trajectory.reading = {.file = name_, .rotation = has_rotations ? "matrix" : "none"};
  for (const std::size_t count : {trajectory.frames.size(), times_s.size()}) {
    if (count == 0 || count == trajectory.world_from_camera.size()) continue;
    throw BadValue("size", name_ + " needs one frame and one time for each pose, or none");
  }
}

void FromPython::RequireSizes(std::initializer_list<cv::Mat> images, cv::Size size) const {
  for (const cv::Mat& image : images) {
    if (image.size() == size) continue;
    throw BadValue("size", name_ + " holds an array that is not of " + std::to_string(size.height) +
                               " rows and " + std::to_string(size.width) + " columns");
  }
}

void FromPython::RequireConsistent(const Grid& grid) const {
  if (std::min({grid.cols, grid.rows, grid.stride_px}) < 1)
    throw BadValue("size", name_ + " has no nodes");
}

void FromPython::RequireConsistent(const DepthMap& depth) const {
  RequireSizes({depth.inverse_depth, depth.variance}, depth.grid.Size());
}

void FromPython::RequireConsistent(const DenseMatches& matches) const {
  RequireSizes({matches.flow, matches.valid, matches.information}, matches.grid.Size());
}

void FromPython::RequireConsistent(const Keyframe& keyframe) const {
  const cv::Size size(keyframe.camera.width, keyframe.camera.height);
  RequireSizes({keyframe.frame.grey}, size);
  if (!keyframe.frame.colour.empty()) RequireSizes({keyframe.frame.colour}, size);
  if (!keyframe.frame.mask.empty()) RequireSizes({keyframe.frame.mask}, size);
}

void FromPython::RequireConsistent(const PoseGraph& graph) const {
  const auto nodes = std::ssize(graph.world_from_node);
  const auto joins_two_nodes = [&](const PoseEdge& edge) {
    return edge.first != edge.second && std::min(edge.first, edge.second) >= 0 &&
           std::max(edge.first, edge.second) < nodes;
  };
  const auto is_of_node = [&](const PositionPrior& prior) {
    return prior.node >= 0 && prior.node < nodes;
  };
  if (!std::ranges::all_of(graph.position_priors, is_of_node) ||
      !std::ranges::all_of(graph.odometry, joins_two_nodes) ||
      !std::ranges::all_of(graph.loops, joins_two_nodes) || graph.fixed_nodes < 1 ||
      graph.fixed_nodes > std::max<std::ptrdiff_t>(nodes, 1)) {
    throw BadValue("nodes", name_ + " joins or fixes nodes that it does not have");
  }
  const auto priors = std::ssize(graph.log_scale_prior_information);
  if (priors != 0 && priors != nodes)
    throw BadValue("size", name_ + " needs one prior a node, or none");
}

}  // namespace flowslam::python
