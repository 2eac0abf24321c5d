#pragma once

#include <stdexcept>

namespace flowslam {

/// Bad usage, config or input. The message names the file, the cause and the remedy, and the
/// command exits with code 2. A geometric failure is a labelled result, never an exception.
class __attribute__((visibility("default"))) InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace flowslam
