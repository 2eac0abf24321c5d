// Stand-ins for Slurm's commands, which note their arguments. tests/slurm.sh uses a real Slurm.
#include <csignal>
#include <thread>

#include "tests/checks.h"

namespace flowslam::testing {

struct PretendSlurm {
  /// `sbatch` is the script's end, where $script is the array's and $last its last task.
  explicit PretendSlurm(const std::string& sbatch) {
    const std::string note = "#!/bin/sh\necho \"$@\" >>\"$0.calls\"\n";
    Written(folder / "bin/sbatch", note +
                                       "for script; do :; done\nlast=$(echo \"$@\" | sed "
                                       "'s/.*--array=0-\\([0-9]*\\).*/\\1/')\n" +
                                       sbatch);
    Written(folder / "bin/scancel", note);
    Written(folder / "bin/scontrol", "#!/bin/sh\necho 'MaxArraySize            = 2'");
    for (const char* name : {"sbatch", "scancel", "scontrol"}) {
      fs::permissions(folder / "bin" / name, fs::perms::owner_all);
    }
    Written(folder / "study.yaml",
            fmt::format("sequences: [{{input: {}, frames: '0:3'}}]\nvariants: {{a: {{}}, b: {{}}, "
                        "c: {{flow: {{plugin: faulty, fault: crash}}}}}}",
                        ClipFolder().string()));
  }

  Command Ablate(const Words& options) const {
    return Command(Words{"ablate", folder / "study.yaml", "--out", folder / "out", "--executor",
                         "slurm", "--plugin-path", Fixture("faulty-flow")} +
                       options,
                   "ulimit -c 0; PATH=" + (folder / "bin").string() + ":$PATH");
  }

  TemporaryFolder folder;
};

TEST_CASE("Slurm gets arrays of the size that it allows, and sees a cell fail") {
  // It prints no id, as with --quiet, and fails if a task does.
  const PretendSlurm slurm(
      "for task in $(seq 0 $last); do SLURM_ARRAY_TASK_ID=$task sh \"$script\"; code=$?\n"
      "echo $code >>\"$0.codes\"; done; exit $code");
  const Outcome outcome =
      slurm.Ablate({"--sbatch-option=--partition=long", "--max-running", "5"}).Wait();
  CHECK(outcome.code == 1);
  CheckContains(ReadBytes(slurm.folder / "out/results.md"), {"| a |", "| b |", "| c |"});
  CheckContains(ReadBytes(slurm.folder / "bin/sbatch.calls"),
                {"--array=0-1%5 ", "--array=0-0%5 ", "--partition=long"});
  CHECK(ReadBytes(slurm.folder / "bin/sbatch.codes") == "0\n0\n134\n");
}

TEST_CASE("an array that Slurm refuses is an error") {
  const PretendSlurm slurm("exit 1");
  CheckContains(slurm.Ablate({"--array-size", "3"}).Wait().err, {"did not accept"});
  CheckContains(ReadBytes(slurm.folder / "bin/sbatch.calls"), {"--array=0-2 "});
}

TEST_CASE("an interrupted study cancels its array on the cluster that has it") {
  const PretendSlurm slurm(
      "case \"$*\" in *--quiet*) ;; *) echo '42;far';; esac; : >\"$0.waits\"; sleep 60");
  Command command = slurm.Ablate({"--sbatch-option=--clusters=far", "--sbatch-option=--quiet"});
  for (int tries = 0; tries < 3000 && !fs::exists(slurm.folder / "bin/sbatch.waits"); ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  command.Signal(SIGINT);
  command.Wait();
  CHECK(ReadBytes(slurm.folder / "bin/scancel.calls") == "--clusters=far 42\n");
}

}  // namespace flowslam::testing
