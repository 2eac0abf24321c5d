// The flowslam command as a library, for a program that can do more than the native one.
#pragma once

#include "flowslam/run.h"

namespace flowslam {

/// Shows a run while it goes on.
struct LiveView {
  FrameObserver show_frame;
  std::function<void(const FinalResult& result)> show_result;
};

/// What the program that runs the command adds to it. The Python package gives all of these. The
/// native command gives none, and says what to install where one is needed.
struct Host {
  PythonInspector inspect_python;
  BagOpener open_bag;
  /// A window, or with a file a recording. It writes nothing before the first frame.
  std::function<LiveView(const std::filesystem::path& file)> open_view;
  /// The words that start this same program, for the cells of a study.
  std::vector<std::string> command;
  /// Runs the ROS 2 node with the arguments after `ros`, and returns the exit code.
  std::function<int(const std::vector<std::string>& arguments)> run_ros = {};
};

/// Does what `flowslam ARGUMENT...` does, and returns the exit code. As a `main` would, it prints
/// its errors, catches signals and tunes the process's allocator.
int RunCommandLine(const std::vector<std::string>& arguments, const Host& host = {});

}  // namespace flowslam
