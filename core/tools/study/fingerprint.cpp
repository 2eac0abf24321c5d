#include "study/fingerprint.h"

#include <fmt/format.h>

#include <fstream>
#include <set>

#include "datasets/dataset.h"
#include "flowslam/installation.h"

namespace flowslam {
namespace {

namespace fs = std::filesystem;

/// Frames and videos are too large to read twice, so their size and time of change stand for them.
std::string Stamp(const fs::path& file) {
  std::error_code ignored;
  return fmt::format("{} {} {}\n", file.string(), fs::file_size(file, ignored),
                     fs::last_write_time(file, ignored).time_since_epoch().count());
}

std::string Contents(const fs::path& path) {
  constexpr std::size_t kMaxReadBytes = std::size_t{64} << 20;
  std::error_code error;
  if (fs::is_directory(path, error)) {
    std::set<std::string> stamps;
    for (const auto& entry : fs::directory_iterator(path, error)) {
      stamps.insert(Stamp(entry.path()));
    }
    std::string all;
    for (const std::string& stamp : stamps) all += stamp;
    return all;
  }
  const std::size_t size = fs::file_size(path, error);
  if (error || size > kMaxReadBytes) return Stamp(path);
  std::string bytes(size, '\0');
  std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes));
  return bytes;
}

}  // namespace

std::string HashText(std::string_view text) {
  std::uint64_t hash = 0xCBF29CE484222325;  // FNV-1a.
  for (const unsigned char byte : text) hash = (hash ^ byte) * 0x100000001B3;
  return fmt::format("{:016x}", hash);
}

const std::string& Fingerprinter::OfPath(const fs::path& path) {
  std::string& hash = paths_[path];
  if (hash.empty()) hash = HashText(Contents(path));
  return hash;
}

const std::string& Fingerprinter::OfInput(const Config& config) {
  std::string& hash = inputs_[config.Section(InputOptions::kSection).values];
  if (!hash.empty()) return hash;
  const Dataset dataset = FindDataset(OptionsOf<InputOptions>(config));
  std::string all = OfPath(dataset.calibration) + OfPath(dataset.truth) +
                    (dataset.images.empty() ? Stamp(dataset.path) : "");
  if (dataset.images.empty() && fs::is_directory(dataset.path)) all += OfPath(dataset.path);
  for (const fs::path& log : {dataset.imu_log, dataset.imu_calibration, dataset.gps_log})
    all += OfPath(log);
  const auto input = OptionsOf<InputOptions>(config);
  for (const fs::path& images : {input.depth == "auto" ? dataset.depth_images : input.depth,
                                 input.right == "auto" ? dataset.second_camera : input.right}) {
    if (!images.empty())
      all +=
          OfPath(images) + OfPath(images / "data") + OfPath(images.parent_path() / images.stem());
  }
  if (fs::is_directory(dataset.truth)) all += OfPath(dataset.truth / "data");
  for (std::size_t i = 0; i < dataset.images.size(); ++i) {
    all += std::to_string(dataset.times[i]) + Stamp(dataset.images[i]);
  }
  return hash = HashText(all);
}

std::string Fingerprinter::Of(const Config& config) {
  std::string all = config.Dump() + OfInput(config);
  for (const char* library : {"readers", "interfaces", "toolkit", "pipeline", "core"}) {
    all += OfPath(LibraryFolder() / fmt::format("libflowslam_{}.so.{}", library, kAbiVersion));
  }
  for (const ConfigSection& section : config.sections) {
    all += OfPath(section.plugin.file);
    for (const fs::path& file : section.plugin.imports) all += OfPath(file);
    for (const auto& [name, value] : section.values) {
      const auto* path = std::get_if<fs::path>(&value);
      if (path != nullptr && !(section.name == InputOptions::kSection && name == "path")) {
        all += OfPath(*path);
      }
    }
  }
  return HashText(all);
}

}  // namespace flowslam
