#include "objects.h"

#include "flowslam/pipeline.h"

namespace flowslam::python {
namespace {

struct PythonException : std::runtime_error {
  PythonException(const std::string& message, py::object exception)
      : runtime_error(message), exception(Share(std::move(exception))) {}

  SharedObject exception;
};

/// The exception from Python that a C++ one is, or has nested in it. None if there is none.
py::object OriginalException(const std::exception& error) {
  if (const auto* original = dynamic_cast<const PythonException*>(&error)) {
    return *original->exception;
  }
  try {
    std::rethrow_if_nested(error);
  } catch (const std::exception& cause) {
    return OriginalException(cause);
  }
  return py::none();
}

void Raise(const py::object& exception) {
  PyErr_SetObject(py::type::handle_of(exception).ptr(), exception.ptr());
}

void RaiseAs(const char* class_name, const std::exception& error) {
  const py::object cause = OriginalException(error);
  // Ctrl-C may land in a plugin's code, and is no fault of the plugin.
  if (py::isinstance(cause, PyExc_KeyboardInterrupt)) return Raise(cause);
  const py::object exception = Lookup("flowslam.errors", class_name)(TextToPython(error.what()));
  exception.attr("__cause__") = cause;
  Raise(exception);
}

}  // namespace

SharedObject Share(py::object object) {
  return {new py::object(std::move(object)), [](const py::object* held) {
            const py::gil_scoped_acquire gil;
            delete held;
          }};
}

py::object Lookup(const char* module, const char* name) {
  return py::module_::import(module).attr(name);
}

py::str TextToPython(const std::string& text) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeFSDefaultAndSize(text.data(), std::ssize(text)));
}

void RethrowInCpp(const py::error_already_set& error) {
  const py::object& exception = error.value();
  if (error.trace()) exception.attr("__traceback__") = error.trace();
  const auto message = Lookup("flowslam.errors", "describe")(exception).cast<std::string>();
  if (error.matches(Lookup("flowslam.errors", "InputError"))) throw InputError(message);
  try {
    throw PythonException(message, exception);
  } catch (const PythonException&) {
    if (!error.matches(Lookup("flowslam.errors", "PluginError"))) throw;
    std::throw_with_nested(PluginError(message));
  }
}

void TranslateExceptions() {
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(std::move(thrown));
    } catch (const InputError& error) {
      RaiseAs("InputError", error);
    } catch (const BadValue& error) {
      RaiseAs("InputError", error);
    } catch (const PluginError& error) {
      RaiseAs("PluginError", error);
    } catch (const PythonException& error) {
      Raise(*error.exception);
    }
  });
}

}  // namespace flowslam::python
