#include "images/heif.h"

#include <libheif/heif.h>

#include <array>
#include <fstream>
#include <memory>
#include <opencv2/imgproc.hpp>

namespace flowslam {
namespace {

template <typename T, auto kRelease>
using HeifPointer = std::unique_ptr<T, std::integral_constant<decltype(kRelease), kRelease>>;

/// A file's main picture. The handle is null if it has none.
struct HeifPicture {
  explicit HeifPicture(const std::filesystem::path& file) {
    // Newer releases load their decoders here, and count these calls.
    [[maybe_unused]] static const heif_error kStarted = heif_init(nullptr);
    context.reset(heif_context_alloc());
    heif_image_handle* primary = nullptr;
    if (heif_context_read_from_file(context.get(), file.c_str(), nullptr).code == heif_error_Ok)
      heif_context_get_primary_image_handle(context.get(), &primary);
    handle.reset(primary);
  }

  HeifPointer<heif_context, heif_context_free> context;
  HeifPointer<heif_image_handle, heif_image_handle_release> handle;
};

}  // namespace

bool IsHeif(const std::filesystem::path& file) {
  if (std::error_code error; !std::filesystem::is_regular_file(file, error)) return false;
  std::array<char, 8> start{};
  std::ifstream(file, std::ios::binary).read(start.data(), start.size());
  return std::string_view(&start[4], 4) == "ftyp";
}

cv::Size2l SizeOfHeif(const std::filesystem::path& file) {
  const HeifPicture picture(file);
  if (!picture.handle) return {};
  return {heif_image_handle_get_width(picture.handle.get()),
          heif_image_handle_get_height(picture.handle.get())};
}

cv::Mat DecodeHeif(const std::filesystem::path& file) {
  const HeifPicture picture(file);
  if (!picture.handle) return {};
  const HeifPointer<heif_decoding_options, heif_decoding_options_free> options(
      heif_decoding_options_alloc());
  options->convert_hdr_to_8bit = 1;
  heif_image* decoded = nullptr;
  heif_decode_image(picture.handle.get(), &decoded, heif_colorspace_RGB,
                    heif_chroma_interleaved_RGB, options.get());
  const HeifPointer<heif_image, heif_image_release> image(decoded);
  int step = 0;
  std::uint8_t* pixels =
      image ? heif_image_get_plane(decoded, heif_channel_interleaved, &step) : nullptr;
  if (pixels == nullptr) return {};
  cv::Mat bgr;
  cv::cvtColor(
      cv::Mat(heif_image_get_height(decoded, heif_channel_interleaved),
              heif_image_get_width(decoded, heif_channel_interleaved), CV_8UC3, pixels, step),
      bgr, cv::COLOR_RGB2BGR);
  return bgr;
}

std::vector<std::uint8_t> ExifOfHeif(const std::filesystem::path& file) {
  const HeifPicture picture(file);
  heif_item_id id = 0;
  if (!picture.handle ||
      heif_image_handle_get_list_of_metadata_block_IDs(picture.handle.get(), "Exif", &id, 1) == 0) {
    return {};
  }
  std::vector<std::uint8_t> block(heif_image_handle_get_metadata_size(picture.handle.get(), id));
  if (block.size() < 4) return {};
  heif_image_handle_get_metadata(picture.handle.get(), id, block.data());
  // Four bytes say how far after them the structure starts.
  std::size_t offset = 0;
  for (int i = 0; i < 4; ++i) offset = offset << 8 | block[i];
  block.erase(block.begin(),
              block.begin() + static_cast<std::ptrdiff_t>(std::min(offset + 4, block.size())));
  return block;
}

}  // namespace flowslam
