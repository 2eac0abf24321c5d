// What many test cases share.
#pragma once

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <numbers>

#include "calibrations/calibration_file.h"
#include "disk/output_file.h"
#include "flowslam/text.h"
#include "simulation/simulate.h"
#include "tests/support/command.h"
#include "text/escaping.h"

namespace flowslam::testing {

namespace fs = std::filesystem;

inline void CheckContains(const std::string& text, const Words& parts) {
  for (const std::string& part : parts) {
    CHECK_MESSAGE(text.find(part) != std::string::npos, "'", part, "' is not in: ", text);
  }
}

/// The message of the InputError that `work` throws, or "accepted".
template <typename Work>
std::string Refusal(Work work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

inline void CheckRefused(const Words& arguments, const Words& parts) {
  const Outcome outcome = Flowslam(arguments);
  CHECK(outcome.code == 2);
  CheckContains(outcome.err, parts);
}

/// Runs a shell command in a folder.
inline void Shell(const fs::path& folder, const std::string& command) {
  const std::string line = fmt::format("cd {} && {}", QuoteShell(folder.string()), command);
  REQUIRE_MESSAGE(std::system(line.c_str()) == 0, line);
}

/// Videos are made by the ffmpeg command, so that they are what users have. It runs beside `out`.
inline fs::path Ffmpeg(const std::string& arguments, const fs::path& out) {
  Shell(out.parent_path(),
        fmt::format("ffmpeg -nostdin -v error -y {} {}", arguments, QuoteShell(out.string())));
  return out;
}

inline double DegreesBetween(const Eigen::Isometry3d& left, const Eigen::Isometry3d& right) {
  return VectorFromRotation(left.linear().transpose() * right.linear()).norm() * kDegreesPerRadian;
}

inline std::string Fixture(const std::string& name) {
  return fmt::format("{}/{}.so", FLOWSLAM_FIXTURES, name);
}

inline constexpr int kClipFrames = 10;

inline const Clip& SharedClip() {
  static const Clip clip(kClipFrames);
  return clip;
}

/// The shared clip in the KITTI layout, with its truth.
inline fs::path ClipFolder() {
  static const TemporaryFolder folder;
  if (!fs::exists(folder / "clip")) {
    WriteSimulation(SharedClip().scene, folder / "clip", {kClipFrames});
  }
  return folder / "clip";
}

inline fs::path CopyOfClip(const TemporaryFolder& folder) {
  fs::copy(ClipFolder(), folder / "clip", fs::copy_options::recursive);
  return folder / "clip";
}

inline fs::path Written(const fs::path& file, std::string_view text) {
  fs::create_directories(file.parent_path());
  WriteFile(file, text);
  return file;
}

}  // namespace flowslam::testing
