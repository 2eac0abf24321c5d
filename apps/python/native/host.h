// What the package's Python code adds to the core. All of these take the GIL when they need it.
#pragma once

#include "flowslam/command.h"
#include "objects.h"

namespace flowslam::python {

/// A BagOpener.
Bag OpenBag(const std::filesystem::path& path, const std::string& topic);

/// Calls `function(topic)`, which gives a Bag that is live.
BagOpener OpenTopicsWith(py::object function);

/// Calls `function(frame, result, camera)`.
FrameObserver ObserveWith(py::object function);

/// `command` starts this same interpreter on the package.
Host MakeHost(std::vector<std::string> command);

}  // namespace flowslam::python
