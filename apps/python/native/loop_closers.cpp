#include "to_python.h"
#include "toolkit.h"

namespace flowslam::python {
namespace {

using loop_closing::PlaceRecogniser;
using loop_closing::StandardLoopCloser;

/// A Python function as a C++ one, which takes the GIL itself.
template <typename Result, typename... Arguments>
std::function<Result(Arguments...)> Callback(py::object function, const char* name) {
  return [function = Share(std::move(function)), name](Arguments... arguments) {
    return WithGil([&] {
      [[maybe_unused]] const py::object result = (*function)(ToPython()(arguments)...);
      if constexpr (!std::is_void_v<Result>) return Read<Result>(result, name);
    });
  };
}

/// Each as the arguments of a `plugin.Parameter`.
template <typename Options>
py::list ParametersOf() {
  py::list parameters;
  for (const auto& [name, value, help, range, choices] : DeclaredParameters<Options>()) {
    parameters.append(py::make_tuple(std::visit(ToPython(), value), help,
                                     py::make_tuple(range.min, range.max), ToPython()(choices),
                                     name));
  }
  return parameters;
}

/// From the plugin's attributes of the same names.
template <typename Options>
Options OptionsOfPlugin(py::handle plugin) {
  ParameterValues values;
  for (const Parameter& parameter : DeclaredParameters<Options>()) {
    const char* name = parameter.name.c_str();
    const auto read = [&]<typename T>(const T& /*default*/) -> ParameterValue {
      return Read<T>(plugin.attr(name), name);
    };
    values[name] = std::visit(read, parameter.default_value);
  }
  return MakeOptions<Options>(values);
}

class PythonRecogniser : public PlaceRecogniser {
 public:
  PythonRecogniser(py::handle plugin, py::object add_place, py::object find_places)
      : PlaceRecogniser(OptionsOfPlugin<Options>(plugin)),
        add_place_(Callback<void, const Keyframe&>(std::move(add_place), "add_place()")),
        find_places_(Callback<std::vector<int>, const PlaceQuery&>(std::move(find_places),
                                                                   "find_places()")) {}

  void AddPlace(const Keyframe& place) override { add_place_(place); }
  std::vector<int> FindPlaces(const PlaceQuery& query) override { return find_places_(query); }

 private:
  std::function<void(const Keyframe&)> add_place_;
  std::function<std::vector<int>(const PlaceQuery&)> find_places_;
};

template <LoopResult (StandardLoopCloser::*kQuestion)(const LoopRequest&)>
py::object Ask(StandardLoopCloser& closer, py::handle given) {
  const auto keyframe = Read<Keyframe>(given.attr("keyframe"), "keyframe");
  const LoopRequest request{
      keyframe,
      Callback<KeyframeMatch, const Keyframe&, const Keyframe&>(given.attr("match"), "match()"),
      Callback<KeyframeMatch, const Keyframe&, const Keyframe&, const Eigen::Isometry3d&>(
          given.attr("match_from_guess"), "match_from_guess()"),
      Read<Camera>(given.attr("camera"), "camera"),
      Read<std::uint64_t>(given.attr("seed"), "seed")};
  return Compute([&] { return (closer.*kQuestion)(request); });
}

}  // namespace

void BindLoopClosers(py::module_& module) {
  py::class_<StandardLoopCloser>(module, "StandardLoopCloser")
      .def(py::init([](py::handle plugin) {
        return std::make_unique<StandardLoopCloser>(
            OptionsOfPlugin<StandardLoopCloser::Options>(plugin));
      }))
      .def_static("parameters", ParametersOf<StandardLoopCloser::Options>)
      .def("detect", Ask<&StandardLoopCloser::Detect>)
      .def("relocalise", Ask<&StandardLoopCloser::Relocalise>)
      .def("optimize",
           [](StandardLoopCloser& closer, py::handle given) {
             const auto graph = Read<PoseGraph>(given, "graph");
             return Compute([&] { return closer.Optimize({graph}); });
           })
      .def("save_memory",
           [](StandardLoopCloser& closer, py::handle given) {
             const auto request = Read<SaveMemoryRequest>(given, "the request");
             return Compute([&] { return closer.SaveMemory(request); });
           })
      .def("load_memory", [](StandardLoopCloser& closer, py::handle given) {
        const auto memory = Read<LoopMemory>(given, "memory");
        return Compute([&] { return closer.LoadMemory({memory}); });
      });
  py::class_<PythonRecogniser, StandardLoopCloser>(module, "PlaceRecogniser")
      .def(py::init<py::handle, py::object, py::object>())
      .def_static("parameters", ParametersOf<PlaceRecogniser::Options>);
}

}  // namespace flowslam::python
