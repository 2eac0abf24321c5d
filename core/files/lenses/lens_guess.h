#pragma once

#include "lenses/calibration.h"

namespace flowslam {

/// The `source` of a lens of which nothing is known.
inline constexpr const char* kCommonLensSource = "a common field of view";

/// A lens to start from: the one that the photograph's EXIF gives, or else a common one. The path
/// may be empty.
Calibration GuessLens(const std::filesystem::path& photograph, const FrameShape& frames);

}  // namespace flowslam
