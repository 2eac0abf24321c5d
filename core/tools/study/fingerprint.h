#pragma once

#include <map>

#include "flowslam/config.h"

namespace flowslam {

/// 16 hexadecimal digits that stay the same from one release to the next.
std::string HashText(std::string_view text);

/// Sums up all that a run's result depends on: its config, the core and the plugins, its input and
/// every file that a parameter names. It remembers each file, since cells share most of them.
class Fingerprinter {
 public:
  std::string Of(const Config& config);

 private:
  const std::string& OfPath(const std::filesystem::path& path);
  const std::string& OfInput(const Config& config);

  std::map<std::filesystem::path, std::string> paths_;
  std::map<ParameterValues, std::string> inputs_;
};

}  // namespace flowslam
