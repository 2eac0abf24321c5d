#include "datasets/folder_contents.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <regex>
#include <set>

#include "flowslam/files.h"
#include "images/image_file.h"

namespace flowslam {

namespace fs = std::filesystem;

namespace {

using Files = std::vector<fs::path>;

Files ListPictures(const fs::path& folder) {
  std::vector<std::string> extensions{".png",  ".jpg", ".jpeg", ".jfif", ".bmp",  ".tif",
                                      ".tiff", ".pgm", ".ppm",  ".pnm",  ".webp", ".jp2"};
  extensions.insert(extensions.end(), kHeifExtensions.begin(), kHeifExtensions.end());
  return ListFiles(folder, extensions);
}

Files ListUnreadablePictures(const fs::path& folder) {
  return ListFiles(folder, {".dng", ".cr2", ".cr3", ".crw", ".nef", ".nrw",  ".arw", ".raf",
                            ".orf", ".rw2", ".pef", ".srw", ".gpr", ".raw",  ".jxl", ".gif",
                            ".psd", ".tga", ".exr", ".hdr", ".dpx", ".insp", ".mpo"});
}

/// GoPro writes the chapter's number before the recording's: GX010042 and GX020042, or GOPR0042 and
/// GP010042.
Files ListVideos(const fs::path& folder) {
  Files videos =
      ListFiles(folder, {".mp4",  ".m4v",  ".mov",  ".mkv",   ".webm", ".avi", ".mts", ".m2ts",
                         ".ts",   ".mpg",  ".mpeg", ".3gp",   ".flv",  ".wmv", ".mxf", ".vob",
                         ".h264", ".h265", ".hevc", ".mjpeg", ".ogv",  ".dv"});
  const std::regex gopro("G(OPR|[PHX][0-9]{2})[0-9]{4}");
  const auto is_gopro = [&](const fs::path& video) {
    return std::regex_match(video.stem().string(), gopro);
  };
  if (std::ranges::all_of(videos, is_gopro)) {
    std::ranges::stable_sort(videos, {},
                             [](const fs::path& video) { return video.stem().string().substr(4); });
  }
  return videos;
}

/// Moves the files for which `is_taken` holds out of `files`.
template <typename Predicate>
Files TakeOut(Files& files, Predicate is_taken) {
  const auto taken = std::stable_partition(files.begin(), files.end(), std::not_fn(is_taken));
  Files result(taken, files.end());
  files.erase(taken, files.end());
  return result;
}

/// A phone or a converter may leave the same photo as HEIC and as JPEG.
Files TakeOutTwins(Files& images) {
  const auto is_heif = [](const fs::path& image) {
    return std::ranges::count(kHeifExtensions, Extension(image)) > 0;
  };
  std::set<fs::path> plain_stems;
  for (const fs::path& image : images) {
    if (!is_heif(image)) plain_stems.insert(image.stem());
  }
  return TakeOut(images, [&](const fs::path& image) {
    return is_heif(image) && plain_stems.contains(image.stem());
  });
}

/// Among numbered frames, a picture with no number in its name is a stray.
Files TakeOutStrays(Files& images) {
  const auto unnumbered = [](const fs::path& image) {
    return image.stem().string().find_first_of("0123456789") == std::string::npos;
  };
  const bool are_few = 2 * std::ranges::count_if(images, unnumbered) < std::ssize(images);
  return are_few ? TakeOut(images, unnumbered) : Files();
}

void NameLeftOut(const Files& files, const char* reason, FolderContents& contents) {
  constexpr std::size_t kMostNamed = 5;
  if (files.empty()) return;
  std::vector<std::string> names;
  for (const fs::path& file : std::span(files).first(std::min(files.size(), kMostNamed)))
    names.push_back(file.filename());
  contents.warnings.push_back(
      fmt::format("{} of {} {} left out ({}{}), {}",
                  files.size() == 1 ? "1 file" : fmt::format("{} files", files.size()),
                  files[0].parent_path().string(), files.size() == 1 ? "is" : "are",
                  fmt::join(names, ", "), files.size() > kMostNamed ? ", and more" : "", reason));
}

}  // namespace

FolderContents ListFolder(const fs::path& folder, const fs::path& mask) {
  FolderContents contents{ListPictures(folder), ListVideos(folder)};
  std::erase_if(contents.images, [&](const fs::path& image) {
    std::error_code error;
    return !mask.empty() && fs::equivalent(image, mask, error);
  });
  NameLeftOut(TakeOutTwins(contents.images), "since a picture of the same name is used", contents);
  NameLeftOut(TakeOutStrays(contents.images),
              "for having no number among numbered frames; rename what is a frame", contents);
  NameLeftOut(ListUnreadablePictures(folder),
              "since that format is not read; convert what is a frame to JPEG, PNG or TIFF",
              contents);
  if (contents.images.size() < 2 && !contents.videos.empty()) {
    NameLeftOut(std::exchange(contents.images, {}), "since its videos are the input", contents);
  } else {
    NameLeftOut(std::exchange(contents.videos, {}),
                "since its pictures are the input; to track a video, name that file", contents);
  }
  NameLeftOut(ListFiles(folder, {".lrv", ".lrf", ".insv", ".360"}),
              "for being a camera's preview or its own format; export what is footage as MP4",
              contents);
  return contents;
}

}  // namespace flowslam
