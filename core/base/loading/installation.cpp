#include "flowslam/installation.h"

#include <boost/dll/runtime_symbol_info.hpp>

namespace flowslam {

std::string Version() { return FLOWSLAM_VERSION; }

std::filesystem::path InstallPrefix() {
  const auto library = std::filesystem::canonical(boost::dll::this_line_location().string());
  return library.parent_path().parent_path();
}

std::string HowToInstallPython(const std::string& extra) {
  return "install the Python package flowslam" + extra + " (in the checkout: pip install '." +
         extra + "'), and use the flowslam command that it brings";
}

}  // namespace flowslam
