#include "study/runner.h"

#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

#include "calls/stages.h"
#include "disk/output_file.h"
#include "flowslam/installation.h"
#include "frames/sequence.h"
#include "simulation/simulate.h"
#include "study/executors.h"
#include "study/fingerprint.h"
#include "text/escaping.h"

namespace flowslam {
namespace {

namespace fs = std::filesystem;

std::string FirstLine(const fs::path& file) {
  std::ifstream stream(file);
  std::string line;
  std::getline(stream, line);
  return line;
}

void ClaimStudyFolder(const fs::path& out, bool force) {
  for (const char* name :
       {"report.html", "results.csv", "results.md", "results.tex", "cells", "data", "slurm"}) {
    if (force || fs::exists(out / ".flowslam-study") || !fs::exists(out / name)) continue;
    throw InputError(fmt::format(
        "{} already holds {}, but no study; choose another --out, or pass --force to replace it",
        out.string(), name));
  }
  fs::create_directories(out);
  WriteFile(out / ".flowslam-study", fmt::format("{}\n", kStudyVersion));
}

void RenderSequences(const Study& study) {
  SimulatedSensors sensors;
  for (const StudyCell& cell : study.cells) {
    const auto input = OptionsOf<InputOptions>(cell.config);
    sensors.second_camera |= !input.right.empty();
    sensors.depth_camera |= !input.depth.empty();
  }
  const std::string maker =
      Version() + (sensors.second_camera ? " stereo" : "") + (sensors.depth_camera ? " rgbd" : "");
  for (const StudySequence& sequence : study.sequences) {
    if (sequence.scene.empty() || FirstLine(sequence.path / "rendered-by") == maker) continue;
    WriteSimulation(MakeScene(sequence.scene, 1, sequence.scene_variation), sequence.path,
                    {sequence.scene_frames, false, true, sensors});
    WriteFile(sequence.path / "rendered-by", maker + '\n');
  }
}

/// Calls `check` for one cell of each variant, sequence and start, and names them if it refuses.
template <typename Check>
void CheckCells(const Study& study, Check check) {
  std::set<std::array<int, 3>> seen;
  for (const StudyCell& cell : study.cells) {
    try {
      if (seen.insert({cell.variant, cell.sequence, cell.start}).second) check(cell);
    } catch (const InputError& error) {
      throw InputError(fmt::format("variant '{}' on '{}'{}: {}", study.variants[cell.variant],
                                   study.sequences[cell.sequence].name,
                                   cell.start == 0 ? "" : fmt::format(" at start {}", cell.start),
                                   error.what()));
    }
  }
}

/// Plugins refuse their parameters when they are made. That is tried in a child, since one that
/// crashes there must fail only its own cells. A refusal is repeated here, for its message.
/// An interpreter does not survive a fork, so a plugin that is no library is left to its cells.
void CheckPlugins(const StudyCell& cell) {
  constexpr int kRefused = 2;
  Config config = cell.config;
  for (ConfigSection& section : config.sections) {
    if (section.plugin.in_memory) section = LoadConfig("default").Section(section.name);
  }
  const pid_t child = fork();
  if (child == 0) {
    try {
      const Stages stages(config);
    } catch (const std::exception& error) {
      _exit(dynamic_cast<const InputError*>(&error) != nullptr ? kRefused : 1);
    }
    _exit(0);
  }
  int status = 0;
  if (child < 0 || (waitpid(child, &status, 0) == child && WIFEXITED(status) &&
                    WEXITSTATUS(status) == kRefused)) {
    const Stages stages(config);
  }
}

void CheckInputs(const Study& study, const StudyRequest& request, bool simulated) {
  std::set<ParameterValues> seen;
  CheckCells(study, [&](const StudyCell& cell) {
    if (study.sequences[cell.sequence].scene.empty() == simulated) return;
    if (!seen.insert(cell.config.Section(InputOptions::kSection).values).second) return;
    const auto input = OptionsOf<InputOptions>(cell.config);
    if (const Dataset dataset = FindDataset(input); dataset.IsLive()) {
      throw InputError(dataset.path.string() +
                       " is live, and would give each cell other frames; record it first");
    }
    CheckTruth(input, Sequence(input, request.open_bag).Files());
  });
}

std::string ShellCommand(const StudyRequest& request) {
  if (request.command.empty()) return QuoteShell((InstallPrefix() / "bin/flowslam").string());
  std::string command;
  for (const std::string& word : request.command)
    command += (command.empty() ? "" : " ") + QuoteShell(word);
  return command;
}

fs::path WriteCell(const StudyCell& cell, const std::string& fingerprint, std::string command,
                   int threads) {
  fs::create_directories(cell.folder);
  for (const char* stale : {"exit-code", "log.txt"}) fs::remove(cell.folder / stale);
  command += fmt::format(" run --config ./cell.yaml --out . --force --threads {}", threads);
  for (const ConfigSection& section : cell.config.sections) {
    if (!section.plugin.name.empty() &&
        section.plugin.file.parent_path() != ShippedPluginFolder()) {
      command += " --plugin-path " + QuoteShell(section.plugin.file.string());
    }
  }
  WriteFile(cell.folder / "cell.yaml", cell.config.Dump());
  WriteFile(cell.folder / "fingerprint", fingerprint + '\n');
  WriteFile(cell.folder / "run.sh",
            fmt::format("#!/bin/sh\ncd {} || exit\nunset FLOWSLAM_PLUGIN_PATH\n{} >log.txt "
                        "2>&1\ncode=$?\necho $code >exit-code\nexit $code\n",
                        QuoteShell(cell.folder.string()), command));
  return cell.folder / "run.sh";
}

std::optional<std::string> ReasonOfFailedHealth(const StudyCell& cell) {
  auto summary =
      nlohmann::ordered_json::parse(std::ifstream(cell.folder / "summary.json"), nullptr, false);
  if (!summary.is_object() || summary["health"]["verdict"] != "failed") return {};
  return "its health is failed: " + summary["health"]["reasons"][0].get<std::string>();
}

}  // namespace

std::string CellFailure(const StudyCell& cell) {
  const std::string code = FirstLine(cell.folder / "exit-code");
  if (code == "0" && fs::exists(cell.folder / "summary.json") &&
      fs::exists(cell.folder / "trajectory.kitti.txt")) {
    return "";
  }
  if (code.empty() || code == "0") return "did not finish";
  std::ifstream log(cell.folder / "log.txt");
  for (std::string line; std::getline(log, line);) {
    if (line.starts_with("error: ")) return line.substr(7);
  }
  const double number = ParseNumber(code).value_or(0);
  if (number > 128) return fmt::format("crashed with signal {}", number - 128);
  return ReasonOfFailedHealth(cell).value_or("ended with exit code " + code);
}

void RunCells(const Study& study, const StudyRequest& request) {
  CheckCells(study, CheckPlugins);
  CheckInputs(study, request, false);
  ClaimStudyFolder(study.out, request.force);
  RenderSequences(study);
  CheckInputs(study, request, true);

  Fingerprinter fingerprinter;
  std::vector<std::pair<const StudyCell*, std::string>> pending;
  for (const StudyCell& cell : study.cells) {
    const std::string fingerprint = fingerprinter.Of(cell.config);
    if (request.force || FirstLine(cell.folder / "fingerprint") != fingerprint ||
        !CellFailure(cell).empty()) {
      pending.emplace_back(&cell, fingerprint);
    }
  }
  fmt::print(stderr, "{} cells: {} to run, {} reused\n", study.cells.size(), pending.size(),
             study.cells.size() - pending.size());

  // Threads go by the size of the study, not of what is left, so that times stay comparable.
  const bool local = request.executor == "local";
  const int jobs = std::min(request.cores, static_cast<int>(study.cells.size()));
  const int threads = local ? request.cores / jobs : request.cores;
  Batch batch{{}, request.stop};
  for (const auto& [cell, fingerprint] : pending) {
    batch.scripts.push_back(WriteCell(*cell, fingerprint, ShellCommand(request), threads));
  }
  if (local) {
    RunLocally(batch, jobs);
  } else {
    RunOnSlurm(batch, study.out / "slurm", threads, request.slurm);
  }
}

}  // namespace flowslam
