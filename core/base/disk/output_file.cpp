#include "disk/output_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

namespace flowslam {
namespace {

[[noreturn]] void FailToWrite(const std::filesystem::path& path, const std::string& cause) {
  throw std::runtime_error(fmt::format(
      "cannot write {}: {}; free some space, or choose another place", path.string(), cause));
}

[[noreturn]] void FailToWrite(const std::filesystem::path& path, int error) {
  FailToWrite(path, std::generic_category().message(error));
}

void FlushToDisk(const std::filesystem::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const int error = descriptor >= 0 && fsync(descriptor) == 0 ? 0 : errno;
  if (descriptor >= 0) close(descriptor);
  if (error != 0) throw std::system_error(error, std::generic_category());
}

}  // namespace

OutputFile::OutputFile(std::filesystem::path path, bool append)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(),
                       O_WRONLY | O_CREAT | O_CLOEXEC | O_APPEND | (append ? 0 : O_TRUNC), 0666)) {
  if (descriptor_ < 0) FailToWrite(path_, errno);
}

OutputFile::~OutputFile() { close(descriptor_); }

void OutputFile::Write(std::string_view bytes) {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t written = write(descriptor_, bytes.data() + done, bytes.size() - done);
    if (written >= 0) {
      done += written;
    } else if (const int error = errno; error != EINTR) {
      std::error_code ignored;
      std::filesystem::resize_file(path_, std::filesystem::file_size(path_, ignored) - done,
                                   ignored);
      FailToWrite(path_, error);
    }
  }
}

void WriteFile(const std::filesystem::path& path, std::string_view bytes) {
  OutputFile(path).Write(bytes);
}

void ReplaceFile(const std::filesystem::path& path,
                 const std::function<void(const std::filesystem::path& draft)>& write) {
  const std::filesystem::path draft = fmt::format("{}.{}.draft", path.string(), getpid());
  std::error_code ignored;
  try {
    std::filesystem::remove(draft);
    write(draft);
    FlushToDisk(draft);
    std::filesystem::rename(draft, path);
  } catch (const std::exception& error) {
    std::filesystem::remove(draft, ignored);
    FailToWrite(path, error.what());
  }
}

}  // namespace flowslam
