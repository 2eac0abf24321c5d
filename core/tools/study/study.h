#pragma once

#include "flowslam/study.h"

namespace flowslam {

inline constexpr int kStudyVersion = 2;

struct StudySequence {
  std::string name;
  std::filesystem::path path;
  std::string scene;  ///< If not empty, the sequence is rendered to `path` first.
  int scene_frames = std::numeric_limits<int>::max();
  std::vector<int> starts;
  int scene_variation = 1;
};

/// One run of a study.
struct StudyCell {
  int variant = 0;
  int sequence = 0;
  int start = 0;  ///< By how many frames its range is later than the sequence's.
  Config config;
  std::filesystem::path folder;

  /// What tells it from the other runs of its variant on its sequence, such as "seed 1".
  std::string DescribeRepeat() const;
};

struct Study {
  std::string name;
  std::filesystem::path out;
  std::vector<std::string> variants;
  std::vector<StudySequence> sequences;
  std::vector<std::string> metrics;
  /// By sequence, then by start, seed and variant. Cells that are compared thus run one after
  /// another, and a machine that slows down does not make the later variants look slow.
  std::vector<StudyCell> cells;
  int baseline = 0;  ///< The variant that the others are compared with.
};

/// Reads a study by file or by the name of a shipped one, and resolves the config of every cell.
/// Relative sequences are under `data`, or else beside the file. Throws InputError.
Study LoadStudy(const std::string& name_or_file, const std::filesystem::path& data,
                const std::filesystem::path& out, const PluginRegistry& registry);

}  // namespace flowslam
