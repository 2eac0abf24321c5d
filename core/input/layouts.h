#pragma once

#include "core/input/dataset.h"

namespace flowslam {

/// The parts of the video or the folder at an absolute path.
Dataset RecogniseLayout(const std::filesystem::path& path, const InputOptions& options);

}  // namespace flowslam
