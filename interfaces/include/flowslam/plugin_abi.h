// What a plugin library exports. Plugin authors need only FLOWSLAM_PLUGIN, from plugin.h.
#pragma once

#include <Eigen/Core>
#include <array>
#include <cstdint>
#include <memory>
#include <opencv2/core/version.hpp>
#include <string_view>

#include "flowslam/parameters.h"

#define FLOWSLAM_STRING_OF(text) #text
#define FLOWSLAM_STRING(macro) FLOWSLAM_STRING_OF(macro)

namespace flowslam {

class Plugin;

/// Raised once between two releases, if a type's layout or a function's library has changed. It is
/// also the libraries' soname. Release 1.1 has 2.
inline constexpr std::uint32_t kAbiVersion = 3;

template <std::size_t kSize>
constexpr std::array<char, kSize> FixedText(std::string_view text) {
  std::array<char, kSize> fixed{};
  for (std::size_t i = 0; i < text.size() && i + 1 < kSize; ++i) fixed[i] = text[i];
  return fixed;
}

#if defined(_LIBCPP_VERSION)
#define FLOWSLAM_STANDARD_LIBRARY "libc++"
#elif defined(_GLIBCXX_DEBUG)
#define FLOWSLAM_STANDARD_LIBRARY "libstdc++ with _GLIBCXX_DEBUG"
#else
#define FLOWSLAM_STANDARD_LIBRARY \
  "libstdc++ with _GLIBCXX_USE_CXX11_ABI=" FLOWSLAM_STRING(_GLIBCXX_USE_CXX11_ABI)
#endif

#if defined(__AVX512F__)
#define FLOWSLAM_INSTRUCTIONS "avx512f"
#elif defined(__AVX2__)
#define FLOWSLAM_INSTRUCTIONS "avx2"
#elif defined(__AVX__)
#define FLOWSLAM_INSTRUCTIONS "avx"
#else
#define FLOWSLAM_INSTRUCTIONS ""
#endif

/// Plain bytes in the library's `.flowslam` section, so that the core can check a plugin without
/// running any of its code. The first four fields keep their place in every ABI version.
struct PluginDescriptor {
  std::uint32_t abi_version = kAbiVersion;
  std::array<char, 16> kind{};
  std::array<char, 64> name{};
  std::array<char, 32> version{};
  std::array<char, 128> summary{};
  std::array<char, 64> standard_library = FixedText<64>(FLOWSLAM_STANDARD_LIBRARY);
  std::array<char, 16> opencv =
      FixedText<16>(FLOWSLAM_STRING(CV_VERSION_MAJOR) "." FLOWSLAM_STRING(CV_VERSION_MINOR));
  std::array<char, 16> instructions = FixedText<16>(FLOWSLAM_INSTRUCTIONS);
  std::uint32_t eigen_alignment = EIGEN_MAX_STATIC_ALIGN_BYTES;
};

struct PluginFactory {
  std::vector<Parameter> (*declare)();
  std::unique_ptr<Plugin> (*create)(const ParameterValues& values);
};

}  // namespace flowslam
