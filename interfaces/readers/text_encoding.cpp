#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <boost/locale/encoding_utf.hpp>
#include <fstream>

#include "flowslam/error.h"
#include "flowslam/text.h"

namespace flowslam {
namespace {

template <typename Unit>
std::string FromWide(std::string_view bytes, bool big_endian) {
  std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
  for (std::size_t i = 0; i < units.size() * sizeof(Unit); ++i) {
    const std::size_t place = big_endian ? sizeof(Unit) - 1 - i % sizeof(Unit) : i % sizeof(Unit);
    units[i / sizeof(Unit)] |=
        static_cast<Unit>(Unit{static_cast<unsigned char>(bytes[i])} << (8 * place));
  }
  return boost::locale::conv::utf_to_utf<char>(units);
}

/// Without a byte-order mark, the zero bytes of a first ASCII character give the encoding away.
std::string ToUtf8(std::string_view bytes) {
  const auto zero = [&](std::size_t i) { return i < bytes.size() && bytes[i] == 0; };
  if (zero(0) && zero(1)) return FromWide<char32_t>(bytes, true);
  if (zero(2) && zero(3)) return FromWide<char32_t>(bytes, false);
  if (bytes.starts_with("\xFE\xFF") || zero(0)) return FromWide<char16_t>(bytes, true);
  if (bytes.starts_with("\xFF\xFE") || zero(1)) return FromWide<char16_t>(bytes, false);
  return std::string(bytes);
}

}  // namespace

std::string DecodeText(std::string_view bytes) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 8> kReplacements{{
      {"\uFEFF", ""},
      {"\u200B", ""},
      {"\x1A", ""},  // The end-of-file mark of DOS.
      {"\u00A0", " "},
      {"\u2212", "-"},
      {"\r\r\n", "\n"},
      {"\r\n", "\n"},
      {"\r", "\n"},
  }};
  std::string text = ToUtf8(bytes);
  for (const auto& [from, to] : kReplacements) {
    if (text.find(from) != std::string::npos) text = boost::replace_all_copy(text, from, to);
  }
  return text;
}

std::string ReadText(const std::filesystem::path& file, std::size_t max_bytes) {
  std::error_code error;
  const std::size_t size = std::filesystem::file_size(file, error);
  if (error) {
    throw InputError(
        fmt::format("cannot read {}: {}; check the path", file.string(), error.message()));
  }
  if (size > max_bytes) {
    throw InputError(fmt::format(
        "{} has {} bytes, over the limit of {} for its kind; check that it is the right file",
        file.string(), size, max_bytes));
  }
  std::string bytes(size, '\0');
  if (!std::ifstream(file, std::ios::binary).read(bytes.data(), std::ssize(bytes))) {
    throw InputError(fmt::format("cannot read {}; check its permissions", file.string()));
  }
  std::string text = DecodeText(bytes);
  if (text.find('\0') != std::string::npos) {
    throw InputError(fmt::format("{} is not text; check that it is the right file", file.string()));
  }
  return text;
}

}  // namespace flowslam
