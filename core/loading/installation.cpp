#include "core/loading/installation.h"

#include <boost/dll/runtime_symbol_info.hpp>

namespace flowslam {

std::string Version() { return FLOWSLAM_VERSION; }

std::filesystem::path CoreLibrary() {
  return std::filesystem::canonical(boost::dll::this_line_location().string());
}

std::string HowToInstallPython(const std::string& extra) {
  return "install the Python package flowslam" + extra + " (in the checkout: pip install '." +
         extra + "'), and use the flowslam command that it brings";
}

}  // namespace flowslam
