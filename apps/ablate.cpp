#include <fmt/format.h>
#include <tbb/info.h>

#include "command_line.h"
#include "flowslam/study.h"
#include "flowslam/terminal_text.h"

namespace flowslam {

int AblateCommand(const Invocation& invocation) {
  CommandLine line("ablate", {"STUDY"},
                   "Runs every variant on every sequence, from each start and with each seed, and\n"
                   "compares them. STUDY is a YAML file or the name of a shipped study. A second\n"
                   "call resumes.");
  line.AddValue("out", "DIR", "The study's folder (default: out/STUDY)");
  line.AddFlag("force", "Run every cell again");
  line.AddValue("data", "DIR", "Where relative sequence paths start (default: beside STUDY)");
  line.AddValue("executor", "local|slurm", "Where the cells run (default: local)");
  line.AddList("sbatch-option", "OPTION",
               "Passed to sbatch, as in --sbatch-option=--partition=long");
  line.AddValue("array-size", "N", "Most cells in one job array (default: the cluster's limit)");
  line.AddValue("max-running", "N", "Most cells that Slurm runs at a time (default: no limit)");
  line.AddValue("threads", "N",
                "Cores in all (default: all), or on Slurm for each cell (default: 1)");
  line.AddPluginPath();
  if (!line.Parse(invocation)) return 0;

  const std::string executor = line.Choice("executor", "local", {"local", "slurm"});
  const StudyRequest request{
      .study = line.Operand(0),
      .data = line.Value("data"),
      .out = line.Value("out"),
      .executor = executor,
      .cores =
          line.Count("threads", executor == "local" ? tbb::info::default_concurrency() : 1, 4096),
      .slurm = {line.List("sbatch-option"), line.Count("array-size", 0, kMaxCells),
                line.Count("max-running", 0, kMaxCells)},
      .force = line.Has("force"),
      .stop = &CatchStopSignals(),
      .open_bag = invocation.host.open_bag,
      .command = invocation.host.command};
  const StudyOutcome outcome = RunStudy(request, line.MakeRegistry());
  fmt::print("{}results  {}\n", outcome.tables, outcome.report.string());
  for (const std::string& failure : outcome.failures) {
    fmt::print(stderr, "failed: {}\n", Printable(failure));
  }
  return outcome.failures.empty() ? 0 : 1;
}

}  // namespace flowslam
