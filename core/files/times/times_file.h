// Files of the times of frames.
#pragma once

#include <filesystem>

#include "flowslam/table.h"

namespace flowslam {

/// Which column holds the times: the only one, the one that the header names, or the second of
/// DSO's `id time exposure`. Throws InputError.
std::size_t ColumnOfTimes(const Table& table);

/// The table's rows for these files. If it has more, a file's name is the number of its row, as in
/// a part of a KITTI recording. Throws InputError if a file has no row.
Table RowsOfNumberedFiles(Table table, const std::vector<std::filesystem::path>& files);

}  // namespace flowslam
