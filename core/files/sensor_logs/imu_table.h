#pragma once

#include "config/core_options.h"
#include "flowslam/readings.h"

namespace flowslam {

/// From a table that names its columns, or that has EuRoC's seven. A row may leave out either
/// sensor. Throws InputError.
std::vector<ImuSample> ImuOfTable(const Table& table, const InputOptions& options);

/// Gives a table of KITTI's records, with their times first, a header that names what we read.
Table WithOxtsHeader(Table table);

}  // namespace flowslam
