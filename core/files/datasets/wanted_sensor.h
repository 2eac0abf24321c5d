#pragma once

#include "datasets/dataset.h"

namespace flowslam {

/// Another sensor, as the user has asked for it. Both methods throw InputError.
struct WantedSensor {
  const char* flag;
  const char* what;
  std::filesystem::path given;
  /// The input itself if it holds the readings, and otherwise what lies beside it. Empty for none.
  std::filesystem::path own;
  std::vector<std::string> topics;  ///< Those of a bag that hold such readings.

  std::filesystem::path Source(const Dataset& dataset) const;
  /// Nothing if the source is a file or a folder.
  std::optional<std::string> Topic(const Dataset& dataset) const;
};

}  // namespace flowslam
