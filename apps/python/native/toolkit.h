// What flowslam.toolkit is made of.
#pragma once

#include "objects.h"

namespace flowslam::python {

void BindToolkit(py::module_& module);
void BindLoopClosers(py::module_& module);

}  // namespace flowslam::python
