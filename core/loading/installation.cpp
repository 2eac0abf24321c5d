#include "core/loading/installation.h"

#include <boost/dll/runtime_symbol_info.hpp>

namespace flowslam {

std::string Version() { return FLOWSLAM_VERSION; }

std::filesystem::path CoreLibrary() {
  return std::filesystem::canonical(boost::dll::this_line_location().string());
}

}  // namespace flowslam
