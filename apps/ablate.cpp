#include <fmt/core.h>
#include <tbb/info.h>

#include "apps/command_line.h"
#include "core/output/escaping.h"
#include "core/study/results.h"
#include "core/study/runner.h"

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
  const Study study =
      LoadStudy(line.Operand(0), line.Value("data"), line.Value("out"), line.MakeRegistry());
  const int cores =
      line.Count("threads", executor == "local" ? tbb::info::default_concurrency() : 1, 4096);
  const SlurmOptions slurm{line.List("sbatch-option"), line.Count("array-size", 0, kMaxCells),
                           line.Count("max-running", 0, kMaxCells)};
  RunStudy(study, {executor, cores, slurm, line.Has("force"), &CatchStopSignals(),
                   invocation.host.open_bag, invocation.host.command});

  const StudyResults results = CollectResults(study);
  WriteStudyResults(study, results);
  fmt::print("{}results  {}\n", TerminalTables(results), (study.out / "report.html").string());
  int code = 0;
  for (const ResultRow& row : results.rows) {
    for (const std::string& failure : row.failures) {
      fmt::print(stderr, "failed: {}\n", Printable(failure));
      code = 1;
    }
  }
  return code;
}

}  // namespace flowslam
