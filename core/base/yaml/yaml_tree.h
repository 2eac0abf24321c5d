#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace flowslam {

inline constexpr std::size_t kMaxYamlBytes = std::size_t{1} << 20;
inline constexpr std::size_t kMaxYamlDepth = 32;
inline constexpr std::size_t kMaxYamlNodes = 200'000;  ///< With aliases expanded.

/// A YAML document as plain values that know where they were written.
struct YamlNode {
  enum class Type { kNull, kScalar, kList, kMap };

  Type type = Type::kNull;
  std::string where;  ///< "file:line"
  std::string key;    ///< In the parent, if that is a map.
  std::string scalar;
  std::vector<YamlNode> children;

  const YamlNode* Find(std::string_view name) const;

  // These throw InputError, with `where`.
  const YamlNode& At(std::string_view name) const;
  const std::string& Text() const;
  double Number() const;
  /// The children of a map or of a list. A null has none.
  const std::vector<YamlNode>& Entries() const;
  const std::vector<YamlNode>& Items() const;
  void RequireKeys(const std::string& what, const std::vector<std::string>& known) const;
};

/// Parses one document of decoded text, within the limits above. Also takes OpenCV's dialect, tabs,
/// and merges with `<<`.
YamlNode ParseYaml(const std::string& text, const std::string& source);
YamlNode ReadYaml(const std::filesystem::path& file);

/// Refuses a document whose `version` is from a later release.
void RequireVersion(const YamlNode& document, int newest);

/// A scalar that reads back as exactly this text.
std::string QuoteYaml(const std::string& text);

}  // namespace flowslam
