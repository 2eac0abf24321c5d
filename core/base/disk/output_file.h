#pragma once

#include <filesystem>
#include <functional>
#include <string_view>

#include "flowslam/write_file.h"

namespace flowslam {

/// A file without a buffer: what is written survives the process. A failure, such as a full disk,
/// throws std::runtime_error and leaves no part of that write behind.
class OutputFile {
 public:
  explicit OutputFile(std::filesystem::path path, bool append = false);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void Write(std::string_view bytes);

 private:
  std::filesystem::path path_;
  int descriptor_;
};

/// Has `write` make a draft beside the file, which takes the file's place once it is on the disk.
/// Whatever fails, the old file stays whole.
void ReplaceFile(const std::filesystem::path& path,
                 const std::function<void(const std::filesystem::path& draft)>& write);

}  // namespace flowslam
