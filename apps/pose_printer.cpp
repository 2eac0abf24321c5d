#include "pose_printer.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <csignal>

namespace flowslam {
namespace {

std::string PoseRow(const InputFrame& input, const FrameResult& result, bool in_map) {
  const std::string time = FormatTimestamp(input.time);
  if (!FrameRecord{.status = result.status}.HasOwnPose()) {
    return fmt::format("# {} {}\n", time, StatusName(result.status));
  }
  if (in_map && !result.placed) return fmt::format("# {} not-placed\n", time);
  return TumRow(input.time, in_map ? result.MapFromCamera() : result.world_from_camera) + '\n';
}

}  // namespace

PosePrinter::PosePrinter(std::filesystem::path file) : file_(std::move(file)) {
  std::signal(SIGPIPE, SIG_IGN);
  if (file_ != "-") return;
  // A viewer that outlives the run must not inherit the pipe, and so keep its reader waiting.
  stream_.reset(fdopen(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), "w"));
  if (!stream_) throw InputError("--poses -: standard output is closed; name a file instead");
  dup2(STDERR_FILENO, STDOUT_FILENO);
}

void PosePrinter::Print(const InputFrame& input, const FrameResult& result, bool in_map) {
  if (!stream_) stream_.reset(std::fopen(file_.c_str(), "we"));
  if (stream_ && std::fputs(PoseRow(input, result, in_map).c_str(), stream_.get()) >= 0 &&
      std::fflush(stream_.get()) == 0) {
    return;
  }
  if (errno != EPIPE) {
    throw std::runtime_error(
        fmt::format("cannot write the poses to {}: {}; check the path and the free space",
                    file_.string(), std::generic_category().message(errno)));
  }
  std::raise(SIGTERM);
}

}  // namespace flowslam
