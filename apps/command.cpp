#include "flowslam/command.h"

#include <fmt/format.h>
#include <malloc.h>

#include <csignal>
#include <opencv2/core/utils/logger.hpp>

#include "command_line.h"
#include "flowslam/ffmpeg_log.h"
#include "flowslam/installation.h"
#include "flowslam/suggestion.h"

namespace flowslam {
namespace {

struct Subcommand {
  const char* name;
  int (*run)(const Invocation&);
  const char* summary;
};

int RosCommand(const Invocation& invocation) {
  if (!invocation.host.run_ros)
    throw InputError("the ROS 2 node runs on rclpy; " + HowToInstallPython(""));
  return invocation.host.run_ros(invocation.arguments);
}

constexpr std::array kSubcommands{
    Subcommand{"demo", DemoCommand, "Render a short drive and run the pipeline on it"},
    Subcommand{"run", RunCommand,
               "Turn a video, a dataset, a bag or a camera into a trajectory and a map"},
    Subcommand{"ros", RosCommand, "Track a robot's camera as a ROS 2 node"},
    Subcommand{"flow", FlowCommand, "Compute flow and its uncertainty between two images"},
    Subcommand{"eval", EvalCommand, "Score a trajectory against the truth"},
    Subcommand{"graph", GraphCommand, "Optimise a 3D g2o pose graph"},
    Subcommand{"ablate", AblateCommand, "Run a study of variants, sequences and seeds"},
    Subcommand{"simulate", SimulateCommand, "Render a sequence with exact poses, depth and flow"},
    Subcommand{"plugins", PluginsCommand, "List, show, scaffold and check plugins"},
};

void PrintUsage(std::FILE* stream) {
  fmt::print(stream, "Usage: flowslam COMMAND [arguments]\n\n");
  for (const Subcommand& command : kSubcommands) {
    fmt::print(stream, "  {:<10}{}\n", command.name, command.summary);
  }
  fmt::print(
      stream,
      "\nflowslam COMMAND --help describes each, and flowslam --version gives the release.\n");
}

int Dispatch(const Invocation& invocation) {
  const Arguments& arguments = invocation.arguments;
  if (arguments.empty() || arguments[0] == "--help" || arguments[0] == "-h" ||
      arguments[0] == "help") {
    PrintUsage(arguments.empty() ? stderr : stdout);
    return arguments.empty() ? 2 : 0;
  }
  if (arguments[0] == "--version") {
    fmt::print("flowslam {}\n", Version());
    return 0;
  }
  std::vector<std::string> names;
  for (const Subcommand& command : kSubcommands) {
    if (arguments[0] == command.name) return command.run(invocation.Rest());
    names.emplace_back(command.name);
  }
  throw InputError(
      fmt::format("{} is not a command; {}", arguments[0], Suggest(arguments[0], names)));
}

}  // namespace

int RunCommandLine(const std::vector<std::string>& arguments, const Host& host) {
  // Every frame frees buffers that the next one needs. Kept in the heap, they cost no page faults.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
  mallopt(M_ARENA_MAX, 1);        // Otherwise each thread would keep such buffers for itself.
  std::signal(SIGXFSZ, SIG_IGN);  // A file size limit then fails a write, as a full disk does.
  cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_ERROR);
  QuietenFfmpeg();
  try {
    const int code = Dispatch({arguments, host});
    if (std::fflush(stdout) != 0) {
      throw std::runtime_error("cannot write to standard output; free some space");
    }
    return code;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
  }
}

}  // namespace flowslam
