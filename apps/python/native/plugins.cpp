#include "plugins.h"

#include "flowslam/plugin_kinds.h"
#include "to_python.h"

namespace flowslam::python {
namespace {

/// A plugin of one interface, whose methods are those of a Python object.
template <typename Interface>
class Adapter : public Interface {
 public:
  explicit Adapter(py::object instance) : instance_(Share(std::move(instance))) {}

 protected:
  template <typename Result, typename Request>
  Result Call(const char* method, const Request& request) const {
    return WithGil([&]() -> Result {
      const ToPython to_python;
      py::object result = instance_->attr(method)(to_python(request));
      if constexpr (std::is_same_v<Result, PrepareResult>) {
        return {Share(std::move(result))};
      } else {
        try {
          return FromPython::As<Result>(result, method + std::string("()"));
        } catch (const BadValue& error) {
          throw ContractViolation(error.rule, error.what());
        }
      }
    });
  }

  bool Declares(const char* attribute) const {
    return WithGil([&] { return FromPython::As<bool>(instance_->attr(attribute), attribute); });
  }

 private:
  SharedObject instance_;
};

/// Each kind names the Python method behind each of its own.
template <typename Interface>
struct Binding;

template <>
struct Binding<Masker> : Adapter<Masker> {
  using Adapter::Adapter;
  MaskResult Mask(const MaskRequest& request) override { return Call<MaskResult>("mask", request); }
};

template <>
struct Binding<MotionPrior> : Adapter<MotionPrior> {
  using Adapter::Adapter;
  MotionResult Predict(const MotionRequest& request) override {
    return Call<MotionResult>("predict", request);
  }
  ObserveResult Observe(const ObserveRequest& request) override {
    return Call<ObserveResult>("observe", request);
  }
  IntegrateResult Integrate(const IntegrateRequest& request) override {
    return Call<IntegrateResult>("integrate", request);
  }
  MotionRunResult FitRun(const MotionRunRequest& request) override {
    return Call<MotionRunResult>("fit_run", request);
  }
  bool UsesImu() const override { return Declares("uses_imu"); }
};

template <>
struct Binding<FlowEstimator> : Adapter<FlowEstimator> {
  using Adapter::Adapter;
  PrepareResult Prepare(const PrepareRequest& request) const override {
    return Call<PrepareResult>("prepare", request);
  }
  FlowResult Estimate(const FlowRequest& request) override {
    return Call<FlowResult>("estimate", request);
  }
};

template <>
struct Binding<UncertaintyModel> : Adapter<UncertaintyModel> {
  using Adapter::Adapter;
  UncertaintyResult Estimate(const UncertaintyRequest& request) override {
    return Call<UncertaintyResult>("estimate", request);
  }
};

template <>
struct Binding<FundamentalSolver> : Adapter<FundamentalSolver> {
  using Adapter::Adapter;
  SolverResult Solve(const SolverRequest& request) override {
    return Call<SolverResult>("solve", request);
  }
};

template <>
struct Binding<DepthSource> : Adapter<DepthSource> {
  using Adapter::Adapter;
  DepthResult Estimate(const DepthRequest& request) override {
    return Call<DepthResult>("estimate", request);
  }
  bool UsesDepthImages() const override { return Declares("uses_depth_images"); }
  bool UsesSecondCamera() const override { return Declares("uses_second_camera"); }
};

template <>
struct Binding<ScaleEstimator> : Adapter<ScaleEstimator> {
  using Adapter::Adapter;
  ScaleResult Estimate(const ScaleRequest& request) override {
    return Call<ScaleResult>("estimate", request);
  }
};

template <>
struct Binding<Refiner> : Adapter<Refiner> {
  using Adapter::Adapter;
  RefineResult Refine(const RefineRequest& request) override {
    return Call<RefineResult>("refine", request);
  }
  RefineRunResult RefineRun(const RefineRunRequest& request) override {
    return Call<RefineRunResult>("refine_run", request);
  }
  bool UsesImu() const override { return Declares("uses_imu"); }
  bool UsesMeasuredDepth() const override { return Declares("uses_measured_depth"); }
  bool UsesPositionPriors() const override { return Declares("uses_position_priors"); }
};

template <>
struct Binding<LoopCloser> : Adapter<LoopCloser> {
  using Adapter::Adapter;
  LoopResult Detect(const LoopRequest& request) override {
    return Call<LoopResult>("detect", request);
  }
  GraphResult Optimize(const GraphRequest& request) override {
    return Call<GraphResult>("optimize", request);
  }
  GraphResult OptimizeLive(const GraphRequest& request) override {
    return Call<GraphResult>("optimize_live", request);
  }
  LoopResult Relocalise(const LoopRequest& request) override {
    return Call<LoopResult>("relocalise", request);
  }
  LoopMemory SaveMemory(const SaveMemoryRequest& request) override {
    return Call<LoopMemory>("save_memory", request);
  }
  bool LoadMemory(const LoadMemoryRequest& request) override {
    return Call<bool>("load_memory", request);
  }
  bool UsesPositionPriors() const override { return Declares("uses_position_priors"); }
};

std::unique_ptr<Plugin> Adapt(const std::string& kind_name, const py::object& instance) {
  std::unique_ptr<Plugin> plugin;
  ForEachKind([&]<typename Interface>(const Kind<Interface>& kind) {
    if (kind.name == kind_name) plugin = std::make_unique<Binding<Interface>>(instance);
  });
  return plugin;
}

template <typename T>
T Attribute(py::handle object, const char* name) {
  return FromPython::As<T>(object.attr(name), name);
}

/// From a `plugin.Parameter`, which has checked the type of its default.
Parameter ReadParameter(py::handle declared) {
  const auto [min, max] = Attribute<std::array<double, 2>>(declared, "within");
  Parameter parameter{Attribute<std::string>(declared, "name"),
                      {},
                      Attribute<std::string>(declared, "help"),
                      {min, max},
                      Attribute<std::vector<std::string>>(declared, "choices")};
  const py::object value = declared.attr("default");
  if (py::isinstance<py::bool_>(value)) {
    parameter.default_value = value.cast<bool>();
  } else if (py::isinstance<py::int_>(value)) {
    parameter.default_value = value.cast<int>();
  } else if (py::isinstance<py::float_>(value)) {
    parameter.default_value = value.cast<double>();
  } else if (py::isinstance<py::str>(value)) {
    parameter.default_value = Attribute<std::string>(declared, "default");
  } else {
    parameter.default_value =
        value.is_none() ? "" : Attribute<std::filesystem::path>(declared, "default");
  }
  return parameter;
}

}  // namespace

py::dict ValuesToPython(const ParameterValues& values) {
  py::dict converted;
  for (const auto& [name, value] : values) {
    const auto* path = std::get_if<std::filesystem::path>(&value);
    converted[name.c_str()] =
        path != nullptr && path->empty() ? py::none() : std::visit(ToPython(), value);
  }
  return converted;
}

PluginInfo DescribePlugin(py::handle description) {
  PluginInfo info{.file = Attribute<std::filesystem::path>(description, "file"),
                  .kind = Attribute<std::string>(description, "kind"),
                  .name = Attribute<std::string>(description, "name"),
                  .version = Attribute<std::string>(description, "version"),
                  .summary = Attribute<std::string>(description, "summary"),
                  .problem = Attribute<std::string>(description, "problem"),
                  .imports = Attribute<std::vector<std::filesystem::path>>(description, "imports")};
  if (!info.problem.empty()) return info;
  const SharedObject load = Share(description.attr("load"));
  const auto declare = [load] {
    return WithGil([&] {
      std::vector<Parameter> parameters;
      for (const py::handle declared : Lookup("flowslam.plugin", "parameters_of")((*load)())) {
        parameters.push_back(ReadParameter(declared));
      }
      return parameters;
    });
  };
  const auto create = [load, kind = info.kind](const ParameterValues& values) {
    return WithGil([&] {
      return Adapt(kind, Lookup("flowslam.plugin", "create")((*load)(), ValuesToPython(values)));
    });
  };
  info.in_memory = std::make_shared<InMemoryPlugin>(InMemoryPlugin{{}, create, declare});
  return info;
}

std::vector<PluginInfo> InspectPythonFile(const std::filesystem::path& file) {
  return WithGil([&] {
    std::vector<PluginInfo> plugins;
    for (const py::handle found :
         Lookup("flowslam._plugin_files", "inspect_file")(ToPython()(file))) {
      plugins.push_back(DescribePlugin(found));
    }
    return plugins;
  });
}

}  // namespace flowslam::python
