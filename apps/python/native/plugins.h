#pragma once

#include "flowslam/plugin_registry.h"
#include "objects.h"

namespace flowslam::python {

/// An empty path is None.
py::dict ValuesToPython(const ParameterValues& values);

/// From a `_plugin_files.Description`. Its class is loaded only once the plugin is selected.
PluginInfo DescribePlugin(py::handle description);

/// A PythonInspector. It takes the GIL itself.
std::vector<PluginInfo> InspectPythonFile(const std::filesystem::path& file);

}  // namespace flowslam::python
