#pragma once

#include "flowslam/parameters.h"

namespace flowslam {

/// One `section.name: value`, from a file or from the command line.
struct Setting {
  std::string key;
  std::string value;
  std::string where;
  std::filesystem::path folder;  ///< Relative paths start here. Empty for the working directory.
};

/// Throws InputError if the value has the wrong type or is out of range.
ParameterValue ParseValue(const Parameter& parameter, const Setting& setting);

/// As YAML, with every digit that a number needs to read back the same. A URL loses its password.
std::string FormatValue(const ParameterValue& value);

/// What a parameter takes, such as "integer, 1 to 24".
std::string DescribeType(const Parameter& parameter);

}  // namespace flowslam
