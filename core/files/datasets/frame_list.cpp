#include "datasets/frame_list.h"

#include <fmt/format.h>

#include "datasets/folder_contents.h"
#include "times/times_file.h"

namespace flowslam {

namespace fs = std::filesystem;

namespace {

void AdoptTimes(const Table& table, std::size_t column, const InputOptions& options,
                Dataset& dataset) {
  TimeColumn times = ReadTimeColumn(table, column, options.time_unit, "input.time_unit",
                                    dataset.layout == "EuRoC" ? "ns" : "s");
  dataset.times = std::move(times.nanoseconds);
  dataset.time_unit = times.unit;
  dataset.times_source = table.source;
}

/// Names are times if all are numbers, and they have decimals or are too large to be a count.
/// Returns whether they are, and then sorts the images by them.
bool TimeByNames(const InputOptions& options, Dataset& dataset) {
  constexpr double kLargestCount = 1e8;
  std::vector<std::pair<double, fs::path>> stamped;
  bool only_counts = true;
  for (const fs::path& image : dataset.images) {
    const std::string stem = image.stem().string();
    const std::optional<double> number = ParseNumber(stem);
    if (!number) return false;
    only_counts = only_counts && stem.find('.') == std::string::npos && *number <= kLargestCount;
    stamped.emplace_back(*number, image);
  }
  std::sort(stamped.begin(), stamped.end());
  Table table{"the images' names"};
  for (const auto& [number, image] : stamped) table.rows.push_back({image, {image.stem()}});
  if (options.time_unit == "auto" && (only_counts || JudgeTimeUnit(table, 0).name.empty())) {
    return false;
  }

  AdoptTimes(table, 0, options, dataset);
  for (std::size_t i = 0; i < stamped.size(); ++i) dataset.images[i] = stamped[i].second;
  return true;
}

}  // namespace

void ListImages(const fs::path& folder, const InputOptions& options, Dataset& dataset) {
  FolderContents contents = ListFolder(folder, options.mask);
  dataset.images = std::move(contents.images);
  dataset.warnings = std::move(contents.warnings);
}

void ReadImageList(const fs::path& list, const fs::path& folder, const InputOptions& options,
                   Dataset& dataset) {
  const Table table = ParseTable(ReadText(list), list);
  for (const TextRow& row : table.rows) {
    if (row.fields.size() < 2) {
      throw InputError(row.where +
                       ": the row must hold a time and a file name; complete or remove it");
    }
    std::string name = row.fields[1];
    for (std::size_t i = 2; i < row.fields.size(); ++i) name += " " + row.fields[i];
    std::replace(name.begin(), name.end(), '\\', '/');
    dataset.images.push_back(folder / name);
  }
  AdoptTimes(table, 0, options, dataset);
}

void TimeImages(const fs::path& file, const InputOptions& options, Dataset& dataset) {
  if (!file.empty() && !dataset.images.empty()) {
    Table table = ParseTable(ReadText(file), file);
    if (dataset.layout == "KITTI raw") {
      table = RowsOfNumberedFiles(std::move(table), dataset.images);
    }
    AdoptTimes(table, ColumnOfTimes(table), options, dataset);
    if (dataset.times.size() == dataset.images.size()) return;
    throw InputError(
        fmt::format("{} has {} times for {} frames; give one for each, or remove the file",
                    file.string(), dataset.times.size(), dataset.images.size()));
  }
  if (TimeByNames(options, dataset)) return;
  for (std::size_t i = 0; i < dataset.images.size(); ++i) {
    dataset.times.push_back(std::llround(static_cast<double>(i) * 1e9 / options.fps));
  }
  dataset.times_source = fmt::format("input.fps, {:g} a second", options.fps);
}

}  // namespace flowslam
