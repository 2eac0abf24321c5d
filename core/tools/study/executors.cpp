#include "study/executors.h"

#include <fmt/format.h>

#include <list>
#include <span>
#include <thread>

#include "disk/output_file.h"
#include "flowslam/error.h"
#include "flowslam/text.h"
#include "study/process.h"
#include "terminal/progress.h"
#include "text/escaping.h"

namespace flowslam {
namespace {

bool Stopped(const Batch& batch) { return batch.stop != nullptr && *batch.stop != 0; }

void Pause() { std::this_thread::sleep_for(std::chrono::milliseconds(10)); }

/// The cluster's MaxArraySize, or Slurm's default if scontrol does not tell.
std::size_t LargestArray(const std::filesystem::path& folder) {
  constexpr std::size_t kDefault = 1000;
  Process({"/bin/sh", "-c", "scontrol show config 2>/dev/null | grep '^MaxArraySize'"},
          folder / "limits")
      .Wait();
  for (const TextRow& row : SplitRows(ReadText(folder / "limits"), "scontrol")) {
    const double size = ParseNumber(row.fields.back()).value_or(0);
    if (size >= 1 && size < 1e9) return static_cast<std::size_t>(size);
  }
  return kDefault;
}

std::string ArrayScript(std::span<const std::filesystem::path> scripts,
                        const std::filesystem::path& started) {
  std::string script = fmt::format("#!/bin/sh\n: >{}\ncase \"$SLURM_ARRAY_TASK_ID\" in\n",
                                   QuoteShell(started.string()));
  for (std::size_t task = 0; task < scripts.size(); ++task) {
    script += fmt::format("  {}) exec /bin/sh {} ;;\n", task, QuoteShell(scripts[task].string()));
  }
  return script + "esac\n";
}

std::vector<std::string> SbatchCommand(std::size_t tasks, const std::filesystem::path& folder,
                                       int threads, const SlurmOptions& options) {
  const std::string throttle =
      options.max_running > 0 ? fmt::format("%{}", options.max_running) : "";
  std::vector<std::string> command{"sbatch",
                                   "--wait",
                                   "--parsable",
                                   "--job-name=flowslam",
                                   fmt::format("--array=0-{}{}", tasks - 1, throttle),
                                   fmt::format("--cpus-per-task={}", threads),
                                   "--chdir=" + folder.string(),
                                   "--output=task-%A-%a.log"};
  // All that --quiet hides is the job's id, which goes to a file and is needed to cancel the job.
  std::copy_if(options.sbatch_options.begin(), options.sbatch_options.end(),
               std::back_inserter(command),
               [](const std::string& option) { return option != "--quiet" && option != "-Q"; });
  command.push_back(folder / "array.sh");
  return command;
}

/// From what `sbatch --parsable` printed: "id" or "id;cluster". Empty if it has printed no id.
std::vector<std::string> ScancelCommand(const std::filesystem::path& printed) {
  for (const TextRow& row : SplitRows(ReadText(printed), printed)) {
    if (!ParseNumber(row.fields[0])) continue;
    if (row.fields.size() == 1) return {"scancel", row.fields[0]};
    return {"scancel", "--clusters=" + row.fields[1], row.fields[0]};
  }
  return {};
}

}  // namespace

void RunLocally(const Batch& batch, int jobs) {
  Progress progress("cells", static_cast<int>(batch.scripts.size()));
  std::list<Process> running;
  for (auto next = batch.scripts.begin();
       !Stopped(batch) && (next != batch.scripts.end() || !running.empty()); Pause()) {
    for (auto ended = running.remove_if([](Process& process) { return process.Ended(); });
         ended > 0; --ended) {
      progress.Advance();
    }
    while (next != batch.scripts.end() && std::ssize(running) < jobs) {
      running.emplace_back(std::vector<std::string>{"/bin/sh", *next++});
    }
  }
}

void RunOnSlurm(const Batch& batch, const std::filesystem::path& folder, int threads,
                const SlurmOptions& options) {
  if (batch.scripts.empty()) return;
  std::filesystem::create_directories(folder);
  const std::size_t most = options.array_size > 0 ? options.array_size : LargestArray(folder);
  const std::filesystem::path started = folder / "started";
  for (std::span rest(batch.scripts); !rest.empty() && !Stopped(batch);) {
    const std::size_t tasks = std::min(most, rest.size());
    std::filesystem::remove(started);
    WriteFile(folder / "array.sh", ArrayScript(rest.first(tasks), started));
    rest = rest.subspan(tasks);

    Process sbatch(SbatchCommand(tasks, folder, threads, options), folder / "job-id");
    fmt::print(stderr, "waiting for a Slurm job array of {} cells\n", tasks);
    while (!sbatch.Ended() && !Stopped(batch)) Pause();
    const std::vector<std::string> scancel = ScancelCommand(folder / "job-id");
    if (Stopped(batch)) {
      if (!scancel.empty()) Process(scancel).Wait();
    } else if (!sbatch.Wait() && scancel.empty() && !std::filesystem::exists(started)) {
      // It also fails if a cell does, and that is for the table to report.
      throw std::runtime_error(
          "sbatch did not accept the job array; see its message above, and adjust --sbatch-option "
          "or --array-size");
    }
  }
}

}  // namespace flowslam
