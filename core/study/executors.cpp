#include "core/study/executors.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <list>
#include <thread>

#include "core/output/escaping.h"
#include "core/output/output_file.h"
#include "core/output/progress.h"
#include "flowslam/error.h"

namespace flowslam {
namespace {

/// A child in a process group of its own, which is ended if it outlives this object.
class Process {
 public:
  explicit Process(std::vector<std::string> words,
                   const std::filesystem::path& output = "/dev/null") {
    std::vector<char*> argv;
    argv.reserve(words.size() + 1);
    for (std::string& word : words) argv.push_back(word.data());
    argv.push_back(nullptr);
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, output.c_str(),
                                     O_WRONLY | O_CREAT | O_TRUNC, 0666);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    const int error = posix_spawnp(&id_, argv[0], &files, &attributes, argv.data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    if (error != 0) {
      throw InputError(fmt::format("cannot start {}: {}; install it, or add it to PATH", words[0],
                                   std::generic_category().message(error)));
    }
  }
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process() {
    if (!Ended()) kill(-id_, SIGTERM);
    Wait();
  }

  bool Ended() { return ended_ = ended_ || waitpid(id_, nullptr, WNOHANG) != 0; }
  void Wait() { ended_ = ended_ || waitpid(id_, nullptr, 0) != 0; }

 private:
  pid_t id_ = 0;
  bool ended_ = false;
};

bool Stopped(const Batch& batch) { return batch.stop != nullptr && *batch.stop != 0; }

void Pause() { std::this_thread::sleep_for(std::chrono::milliseconds(10)); }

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
                const std::vector<std::string>& sbatch_options) {
  // Slurm's default MaxArraySize allows no more.
  constexpr std::size_t kMaxTasks = 1000;
  std::filesystem::create_directories(folder);
  for (std::size_t first = 0; first < batch.scripts.size() && !Stopped(batch); first += kMaxTasks) {
    const std::size_t tasks = std::min(kMaxTasks, batch.scripts.size() - first);
    std::string script = "#!/bin/sh\ncase \"$SLURM_ARRAY_TASK_ID\" in\n";
    for (std::size_t task = 0; task < tasks; ++task) {
      script += fmt::format("  {}) exec /bin/sh {} ;;\n", task,
                            QuoteShell(batch.scripts[first + task].string()));
    }
    WriteFile(folder / "array.sh", script + "esac\n");

    std::vector<std::string> command{"sbatch",
                                     "--wait",
                                     "--parsable",
                                     "--job-name=flowslam",
                                     fmt::format("--array=0-{}", tasks - 1),
                                     fmt::format("--cpus-per-task={}", threads),
                                     "--chdir=" + folder.string(),
                                     "--output=task-%a.log"};
    command.insert(command.end(), sbatch_options.begin(), sbatch_options.end());
    command.push_back(folder / "array.sh");
    Process sbatch(command, folder / "job-id");
    fmt::print(stderr, "waiting for a Slurm job array of {} cells\n", tasks);
    while (!sbatch.Ended() && !Stopped(batch)) Pause();

    std::int64_t job = 0;
    std::ifstream(folder / "job-id") >> job;
    if (job == 0 && !Stopped(batch)) {
      throw std::runtime_error(
          "sbatch did not accept the job array; see its message above, and adjust --sbatch-option");
    }
    if (job != 0 && Stopped(batch)) Process({"scancel", std::to_string(job)}).Wait();
  }
}

}  // namespace flowslam
