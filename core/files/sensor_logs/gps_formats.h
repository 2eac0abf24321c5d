// Each of these leaves out the entries that have no fix, and throws InputError for a damaged one.
#pragma once

#include "flowslam/readings.h"
#include "flowslam/table.h"

namespace flowslam {

/// The header names the columns. With no time, a row is of the frame that its `frame` column or its
/// place gives, and `frame_times_s` has those frames' times.
std::vector<PositionFix> FixesOfTable(const Table& table, const std::string& time_unit,
                                      const std::vector<double>& frame_times_s);

/// The points of its tracks. `source` names the text in errors.
std::vector<PositionFix> FixesOfGpx(std::string_view text, const std::string& source);

/// The subtitles that DJI's drones write beside a video.
std::vector<PositionFix> FixesOfSubtitles(std::string_view text, const std::string& source);

/// From a photo's EXIF tags.
std::optional<PositionFix> FixOfPhoto(const std::filesystem::path& photo, double time_s);

}  // namespace flowslam
