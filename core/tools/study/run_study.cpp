#include "flowslam/study.h"
#include "flowslam/suggestion.h"
#include "study/results.h"
#include "study/runner.h"

namespace flowslam {

StudyOutcome RunStudy(const StudyRequest& request, const PluginRegistry& registry) {
  RequireChoice("the study", request.executor, "an executor", {"local", "slurm"});
  if (request.cores < 1) throw InputError("the study has no cores; give it at least one");
  const Study study = LoadStudy(request.study, request.data, request.out, registry);
  RunCells(study, request);
  const StudyResults results = CollectResults(study);
  WriteStudyResults(study, results);

  StudyOutcome outcome{TerminalTables(results), study.out / "report.html"};
  for (const ResultRow& row : results.rows) {
    outcome.failures.insert(outcome.failures.end(), row.failures.begin(), row.failures.end());
  }
  return outcome;
}

}  // namespace flowslam
