#include "host.h"

#include "plugins.h"
#include "to_python.h"

namespace flowslam::python {
namespace {

BagCursor CursorOver(py::object iterator) {
  return [iterator = Share(std::move(iterator))] {
    return WithGil([&] {
      return FromPython::As<std::optional<BagImage>>(
          Lookup("builtins", "next")(*iterator, py::none()), "a message");
    });
  };
}

LiveView OpenView(const std::filesystem::path& file) {
  return WithGil([&] {
    const py::object view =
        Lookup("flowslam.view", "View")(file.empty() ? py::none() : ToPython()(file));
    return LiveView{ObserveWith(view.attr("show_frame")),
                    [show = Share(view.attr("show_result"))](const FinalResult& result) {
                      WithGil([&] { (*show)(ToPython()(result)); });
                    }};
  });
}

int RunRos(const std::vector<std::string>& arguments) {
  return WithGil([&] { return Lookup("flowslam.ros", "main")(ToPython()(arguments)).cast<int>(); });
}

Bag BagFrom(const py::object& opened) {
  auto bag = FromPython::As<Bag>(opened, "the bag");
  bag.read_from_start = [read = Share(opened.attr("read_from_start"))] {
    return WithGil([&] { return CursorOver((*read)()); });
  };
  bag.read_sensor = [read = Share(opened.attr("read_sensor"))](const std::string& name) {
    return WithGil([&] { return Read<Readings>((*read)(ToPython()(name)), "the readings"); });
  };
  return bag;
}

}  // namespace

Bag OpenBag(const std::filesystem::path& path, const std::string& topic) {
  return WithGil([&] {
    return BagFrom(Lookup("flowslam.bags", "open_bag")(ToPython()(path), ToPython()(topic)));
  });
}

BagOpener OpenTopicsWith(py::object function) {
  return [function = Share(std::move(function))](const std::filesystem::path& /*path*/,
                                                 const std::string& topic) {
    return WithGil([&] { return BagFrom((*function)(ToPython()(topic))); });
  };
}

FrameObserver ObserveWith(py::object function) {
  return [function = Share(std::move(function))](const InputFrame& input, const FrameResult& result,
                                                 const Camera& camera) {
    WithGil([&] {
      const ToPython to_python;
      (*function)(to_python(input.frame), to_python(result), to_python(camera));
    });
  };
}

Host MakeHost(std::vector<std::string> command) {
  return {InspectPythonFile, OpenBag, OpenView, std::move(command), RunRos};
}

}  // namespace flowslam::python
