// flowslam._native. The package's Python code gives it its public names and its documentation.
#include <tbb/global_control.h>

#include "flowslam/flow_pair.h"
#include "flowslam/pictures.h"
#include "flowslam/plugin_kinds.h"
#include "host.h"
#include "plugins.h"
#include "to_python.h"
#include "toolkit.h"

namespace flowslam::python {
namespace {

using Path = std::filesystem::path;
using Words = std::vector<std::string>;

/// Python sets it from one thread, to end what another does.
struct Stop {
  std::atomic<int> requested = 0;
};

void BindConfig(py::module_& module) {
  py::class_<Config>(module, "Config")
      .def(py::init([](py::handle base, py::handle overrides, py::handle paths,
                       py::handle described) {
        PluginRegistry registry(Read<std::vector<Path>>(paths, "plugin_paths"), InspectPythonFile);
        for (const py::handle description : described) registry.Add(DescribePlugin(description));
        return LoadConfig(Read<Path>(base, "base"), Read<Words>(overrides, "settings"), registry);
      }))
      .def("dump", [](const Config& config) { return TextToPython(config.Dump()); })
      .def("values", [](const Config& config) {
        py::dict values(py::arg("seed") = config.seed);
        for (const ConfigSection& section : config.sections) {
          ParameterValues named;
          if (!section.plugin.name.empty()) named[section.name + ".plugin"] = section.plugin.name;
          for (const auto& [name, value] : section.values) named[section.name + "." + name] = value;
          values.attr("update")(ValuesToPython(named));
        }
        return values;
      });
}

void BindPipeline(py::module_& module) {
  const py::class_<PreparedFrame> prepared_frame(module, "PreparedFrame");
  py::class_<Pipeline>(module, "Pipeline")
      .def(py::init([](const Config& config, py::handle given) {
        const auto camera = Read<Camera>(given, "camera");
        return WithoutGil([&] { return Pipeline(config, camera); });
      }))
      .def("process",
           [](Pipeline& pipeline, py::handle given, py::handle others, const py::object& on_pose) {
             const auto frame = Read<Frame>(given, "frame");
             const auto readings = Read<Readings>(others, "readings");
             PoseObserver observer;
             if (!on_pose.is_none()) {
               observer = [&](const FrameResult& early) {
                 WithGil([&] { on_pose(ToPython()(early)); });
               };
             }
             return Compute([&] { return pipeline.Process(frame, readings, observer); });
           })
      .def("prepare",
           [](const Pipeline& pipeline, py::handle given) {
             const auto frame = Read<Frame>(given, "frame");
             return WithoutGil([&] { return pipeline.Prepare(frame); });
           })
      .def("process_prepared",
           [](Pipeline& pipeline, const PreparedFrame& frame, py::handle others,
              const py::function& meanwhile) {
             const auto readings = Read<Readings>(others, "readings");
             const auto call_python = [&] { WithGil([&] { meanwhile(); }); };
             return Compute([&] { return pipeline.Process(frame, readings, call_python); });
           })
      .def("finish",
           [](Pipeline& pipeline, py::handle map_file) {
             const auto file = Read<std::optional<Path>>(map_file, "save_map");
             return Compute([&] {
               FinalResult result = pipeline.Finish();
               if (file) pipeline.SaveMap(*file, result);
               return result;
             });
           })
      .def("finish_from_odometry",
           [](const Pipeline& pipeline) {
             return Compute([&] { return pipeline.FinishFromOdometry(); });
           })
      .def("set_imu_calibration",
           [](Pipeline& pipeline, py::handle given) {
             pipeline.SetImuCalibration(Read<ImuCalibration>(given, "imu_calibration"));
           })
      .def("set_second_camera",
           [](Pipeline& pipeline, py::handle given) {
             pipeline.SetSecondCamera(Read<Eigen::Isometry3d>(given, "second_from_camera"));
           })
      .def("load_map", [](Pipeline& pipeline, py::handle given) {
        const auto file = Read<Path>(given, "the map");
        return Compute([&] {
          pipeline.LoadMap(file);
          return pipeline.LoadedMapFrame();
        });
      });
}

void BindDataset(py::module_& module) {
  py::class_<DatasetReader>(module, "DatasetReader")
      .def(py::init([](const Config& config, const Stop& stop) {
             return WithoutGil([&] { return DatasetReader(config, OpenBag, &stop.requested); });
           }),
           py::keep_alive<1, 3>())
      .def_static("of_topics",
                  [](const Config& config, const py::object& open_topic) {
                    const BagOpener opener = OpenTopicsWith(open_topic);
                    return WithoutGil([&] { return DatasetReader::OfTopics(config, opener); });
                  })
      .def("camera", [](const DatasetReader& reader) { return ToPython()(reader.Pinhole()); })
      .def("warnings", [](const DatasetReader& reader) { return ToPython()(reader.Warnings()); })
      .def("sensors",
           [](const DatasetReader& reader) {
             return py::make_tuple(ToPython()(reader.Sensors().readings),
                                   ToPython()(reader.Sensors().imu_calibration),
                                   ToPython()(reader.Sensors().second_from_camera));
           })
      .def("truth_file",
           [](const DatasetReader& reader) { return TextToPython(reader.TruthFile()); })
      .def("expected_count", &DatasetReader::ExpectedCount)
      .def("is_live", &DatasetReader::IsLive)
      .def("truncation",
           [](const DatasetReader& reader) { return TextToPython(reader.Truncation()); })
      .def("next", [](DatasetReader& reader) -> py::object {
        const std::optional<InputFrame> input = WithoutGil([&] { return reader.Next(); });
        if (!input) return py::none();
        return py::make_tuple(ToPython()(input->frame), ToPython()(input->readings),
                              TextToPython(input->problem));
      });
}

void BindRuns(py::module_& module) {
  module.def("run", [](const Config& config, py::handle out, bool force, const py::object& on_frame,
                       const Stop& stop) {
    const RunRequest request{
        .out = Read<Path>(out, "out"),
        .force = force,
        .stop = &stop.requested,
        .open_bag = OpenBag,
        .on_frame = on_frame.is_none() ? FrameObserver() : ObserveWith(on_frame)};
    const RunLog log = WithoutGil([&] { return RunSequence(config, request); });
    return py::make_tuple(ToPython()(log.result), TextToPython(Describe(log)));
  });
  module.def("run_command", [](py::handle arguments, py::handle command) {
    const auto words = Read<Words>(arguments, "arguments");
    const Host host = MakeHost(Read<Words>(command, "command"));
    return WithoutGil([&] { return RunCommandLine(words, host); });
  });
}

FlowMode ModeOf(bool as_odometry) {
  return as_odometry ? FlowMode::kAsOdometry : FlowMode::kEveryPixel;
}

void BindFlow(py::module_& module) {
  module.def("match_files", [](const Config& config, py::handle first, py::handle second,
                               bool as_odometry) {
    const std::array files{Read<Path>(first, "first"), Read<Path>(second, "second")};
    return Compute([&] { return MatchImages(config, files[0], files[1], ModeOf(as_odometry)); });
  });
  module.def("match_images", [](const Config& config, const py::array& first,
                                const py::array& second, bool as_odometry) {
    const auto read = [](const py::array& image) {
      return ImageFromPython(image, image.ndim() == 3 ? CV_8UC3 : CV_8UC1, "an image");
    };
    const std::array images{read(first), read(second)};
    return Compute([&] { return MatchPixels(config, images[0], images[1], ModeOf(as_odometry)); });
  });
  for (const auto& [name, draw] :
       {std::pair("draw_flow", &DrawFlow), {"draw_uncertainty", &DrawUncertainty}}) {
    module.def(name, [draw = draw](py::handle given) {
      const auto matches = Read<DenseMatches>(given, "matches");
      return Compute([&] { return draw(matches); });
    });
  }
}

void BindScores(py::module_& module) {
  module.def("read_trajectory", [](py::handle given) {
    const auto file = Read<Path>(given, "the file");
    return Compute([&] { return ReadTrajectory(file); });
  });
  module.def("score_files",
             [](py::handle estimate, py::handle truth, const std::string& alignment) {
               const std::array files{Read<Path>(estimate, "estimate"), Read<Path>(truth, "truth")};
               return Compute([&] { return ScoreFiles(files[0], files[1], alignment); });
             });
  module.def("score", [](py::handle estimate, py::handle truth, const std::string& alignment) {
    const std::array paths{Read<Trajectory>(estimate, "the estimate"),
                           Read<Trajectory>(truth, "the truth")};
    return Compute([&] { return ScoreTrajectory(paths[0], paths[1], alignment); });
  });
}

void BindThreads(py::module_& module) {
  py::class_<Stop>(module, "Stop").def(py::init()).def("request", [](Stop& stop) {
    stop.requested = 1;
  });
  py::class_<tbb::global_control>(module, "ThreadLimit").def(py::init([](int threads) {
    return std::make_unique<tbb::global_control>(tbb::global_control::max_allowed_parallelism,
                                                 threads);
  }));
}

}  // namespace
}  // namespace flowslam::python

PYBIND11_MODULE(_native, module) {
  using namespace flowslam::python;
  module.attr("version") = FLOWSLAM_VERSION;
  py::dict kinds;
  for (const flowslam::PluginKind& kind : flowslam::PluginKinds())
    kinds[kind.interface.c_str()] = kind.name;
  module.attr("kinds") = kinds;
  TranslateExceptions();
  for (const auto bind : {BindThreads, BindConfig, BindPipeline, BindDataset, BindRuns, BindFlow,
                          BindScores, BindToolkit, BindLoopClosers}) {
    bind(module);
  }
}
