#pragma once

#include "datasets/dataset.h"

namespace flowslam {

/// The parts of the input at an absolute path or a URL.
Dataset RecogniseLayout(const std::filesystem::path& path, const InputOptions& options);

}  // namespace flowslam
