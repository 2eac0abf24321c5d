#include <fmt/format.h>

#include <algorithm>

#include "flowslam/files.h"
#include "times/times_file.h"
#include "trajectories/pose_columns.h"
#include "trajectories/trajectory_file.h"

namespace flowslam {

Table ReadOxtsFolder(std::filesystem::path folder) {
  namespace fs = std::filesystem;
  constexpr std::size_t kMaxRecordBytes = 4096;
  constexpr std::size_t kMaxRecords = 600'000;
  Table table{folder.string()};
  for (const char* inner : {"oxts", "data"}) {
    if (fs::is_directory(folder / inner)) folder /= inner;
  }
  const std::vector<fs::path> files = ListFiles(folder, {".txt"});
  if (files.empty() || files.size() > kMaxRecords) {
    throw InputError(
        fmt::format("{} is a folder, but not of 1 to {} OXTS records; name a trajectory's file, or "
                    "KITTI's oxts",
                    table.source, kMaxRecords));
  }
  for (const fs::path& file : files) {
    const std::vector<TextRow> rows = SplitRows(ReadText(file, kMaxRecordBytes), file);
    if (rows.size() != 1 || rows[0].fields.size() != kOxtsValues) {
      throw InputError(
          fmt::format("{} is not an OXTS record, which is one row of {} values; name a "
                      "trajectory's file, or restore this one",
                      file.string(), kOxtsValues));
    }
    table.rows.push_back(rows[0]);
  }
  const fs::path stamps = folder / "../timestamps.txt";
  if (!fs::exists(stamps)) return table;

  const Table times =
      RowsOfNumberedFiles(ParseTable(ReadText(stamps), stamps.lexically_normal()), files);
  for (std::size_t i = 0; i < files.size(); ++i) {
    table.rows[i].fields.insert(table.rows[i].fields.begin(), times.rows[i].fields[0]);
  }
  // In the unsynchronised recordings, the clock sometimes steps back.
  std::stable_sort(table.rows.begin(), table.rows.end(),
                   [](const TextRow& left, const TextRow& right) {
                     return left.fields[0].size() == right.fields[0].size()
                                ? left.fields[0] < right.fields[0]
                                : left.fields[0].size() < right.fields[0].size();
                   });
  return table;
}

}  // namespace flowslam
