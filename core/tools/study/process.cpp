#include "study/process.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "flowslam/error.h"

namespace flowslam {

Process::Process(std::vector<std::string> words, const std::filesystem::path& output) {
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

Process::~Process() {
  if (!Ended()) kill(-id_, SIGTERM);
  Wait();
}

bool Process::Ended() { return ended_ = ended_ || waitpid(id_, &status_, WNOHANG) != 0; }

bool Process::Wait() {
  ended_ = ended_ || waitpid(id_, &status_, 0) != 0;
  return status_ == 0;
}

}  // namespace flowslam
