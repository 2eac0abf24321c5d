#pragma once

#include <filesystem>

namespace flowslam {

struct StreamAddress {
  std::string url;  ///< With its password, so it must not be shown.
  bool check_certificate = true;
  std::filesystem::path certificates;  ///< Those that are trusted. Empty for the system's.
};

}  // namespace flowslam
