#include "yaml/yaml_tree.h"

#include <fmt/format.h>

#include <algorithm>

#include "flowslam/error.h"
#include "flowslam/suggestion.h"
#include "flowslam/text.h"

namespace flowslam {

const YamlNode* YamlNode::Find(std::string_view name) const {
  const auto found = std::find_if(children.begin(), children.end(),
                                  [&](const YamlNode& child) { return child.key == name; });
  return found == children.end() ? nullptr : &*found;
}

const YamlNode& YamlNode::At(std::string_view name) const {
  if (const YamlNode* child = Find(name)) return *child;
  throw InputError(fmt::format("{}: {} is missing; add it", where, name));
}

const std::string& YamlNode::Text() const {
  if (type == Type::kScalar || type == Type::kNull) return scalar;
  throw InputError(
      fmt::format("{}: {} must be a single value; remove the brackets or the nesting", where, key));
}

double YamlNode::Number() const { return TextRow{where, {Text()}}.Number(0); }

const std::vector<YamlNode>& YamlNode::Entries() const {
  if (type == Type::kMap || type == Type::kNull) return children;
  throw InputError(
      fmt::format("{}: {} must hold `key: value` pairs; check the colons and the indentation",
                  where, key.empty() ? "this" : key));
}

const std::vector<YamlNode>& YamlNode::Items() const {
  if (type == Type::kList || type == Type::kNull) return children;
  throw InputError(fmt::format("{}: {} must be a list; write it as [a, b]", where, key));
}

void YamlNode::RequireKeys(const std::string& what, const std::vector<std::string>& known) const {
  for (const YamlNode& entry : Entries()) RequireChoice(entry.where, entry.key, what, known);
}

void RequireVersion(const YamlNode& document, int newest) {
  const YamlNode* version = document.Find("version");
  if (version == nullptr || (version->Number() >= 1 && version->Number() <= newest)) return;
  throw InputError(
      fmt::format("{}: this release reads format versions 1 to {}, not {}; upgrade flowslam",
                  version->where, newest, version->Text()));
}

}  // namespace flowslam
