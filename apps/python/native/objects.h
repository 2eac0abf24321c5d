// Python's objects and exceptions, in C++ code that runs without the GIL.
#pragma once

#include <pybind11/pybind11.h>

#include <memory>

namespace flowslam::python {

namespace py = pybind11;

/// An object that may be copied and destroyed on any thread, with the GIL or without.
using SharedObject = std::shared_ptr<const py::object>;
SharedObject Share(py::object object);

/// A name that a module of the package defines, as in Lookup("flowslam.bags", "open_bag").
py::object Lookup(const char* module, const char* name);

/// Bytes that are not UTF-8, as a file's name may have, survive the way there and back.
py::str TextToPython(const std::string& text);

/// A value from Python is not what C++ needs.
struct BadValue : std::runtime_error {
  BadValue(const char* rule, const std::string& message) : runtime_error(message), rule(rule) {}

  const char* rule;  ///< Which a plugin breaks if it returns such a value: "size" or "type".
};

/// Throws the C++ exception that stands for one from Python. flowslam's own two become their
/// namesakes. Any other gets its traceback for a message, and turns back into itself in Python.
[[noreturn]] void RethrowInCpp(const py::error_already_set& error);

/// Takes the GIL for a call that uses Python.
template <typename Call>
auto WithGil(Call call) {
  const py::gil_scoped_acquire gil;
  try {
    return call();
  } catch (const py::error_already_set& error) {
    RethrowInCpp(error);
  }
}

/// Lets other Python threads run during a call that uses no Python.
template <typename Call>
auto WithoutGil(Call call) {
  const py::gil_scoped_release released;
  return call();
}

/// Makes flowslam's C++ exceptions arrive in Python as the package's.
void TranslateExceptions();

}  // namespace flowslam::python
