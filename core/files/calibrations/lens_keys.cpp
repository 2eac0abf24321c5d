#include "calibrations/lens_keys.h"

#include <fmt/format.h>

#include <algorithm>

#include "calibrations/lens_model.h"
#include "flowslam/error.h"
#include "flowslam/text.h"

namespace flowslam {
namespace {

/// Such as cam1, Camera2.k1, RIGHT.D or D2.
bool NamesCameraOfRig(const std::string& key) {
  const std::string name = PlainName(key.substr(0, key.find('.')));
  const std::string stem = name.substr(0, name.find_first_of("0123456789"));
  return name == "left" || name == "right" || name == "d1" || name == "d2" ||
         (stem != name && (stem == "cam" || stem == "camera"));
}

bool LooksLikeLensData(const YamlNode& node) {
  const std::string name = PlainName(node.key.substr(node.key.rfind('.') + 1));
  const auto has = [&](const char* part) { return name.find(part) != std::string::npos; };
  const bool is_one_number = node.type == YamlNode::Type::kScalar && ParseNumber(node.scalar);
  const bool is_coefficient = name.size() == 2 &&
                              std::string_view("kpsd").find(name[0]) != std::string::npos &&
                              name[1] >= '0' && name[1] <= '9';
  return (name.starts_with("dist") && !name.starts_with("distance")) || has("distort") ||
         has("coef") || has("fisheye") || name.ends_with("model") || name.ends_with("modeltype") ||
         name.starts_with("radial") || name.starts_with("tangential") || name == "skew" ||
         name == "d" || name == "d0" || name == "xi" || name == "omega" ||
         (is_coefficient && is_one_number);
}

/// Leaving out such a value changes nothing.
bool IsAllZero(const YamlNode& node) {
  if (const YamlNode* data = node.Find("data")) return IsAllZero(*data);
  if (node.type != YamlNode::Type::kScalar) {
    return std::all_of(node.children.begin(), node.children.end(), IsAllZero);
  }
  return ParseNumber(node.scalar) == 0.0 || PlainName(node.scalar) == "false";
}

bool IsUsedInPart(const YamlNode& node, const std::set<const YamlNode*>& taken) {
  return taken.contains(&node) ||
         std::any_of(node.children.begin(), node.children.end(),
                     [&](const YamlNode& child) { return IsUsedInPart(child, taken); });
}

void CollectUnread(const YamlNode& parent, const std::set<const YamlNode*>& taken,
                   std::set<std::string>& unread) {
  std::set<std::string> used_prefixes;
  const auto prefix_of = [](const YamlNode& node) {
    return node.key.substr(0, node.key.find('.'));
  };
  for (const YamlNode& node : parent.children) {
    if (IsUsedInPart(node, taken)) used_prefixes.insert(prefix_of(node));
  }
  for (const YamlNode& node : parent.children) {
    const bool of_another_camera =
        NamesCameraOfRig(node.key) && !used_prefixes.contains(prefix_of(node));
    if (taken.contains(&node) || of_another_camera) continue;
    if (!LooksLikeLensData(node) || IsUsedInPart(node, taken)) {
      CollectUnread(node, taken, unread);
    } else if (!IsAllZero(node)) {
      unread.insert(node.key.substr(0, 40));
    }
  }
}

}  // namespace

LensKeys::LensKeys(const YamlNode& root) : LensKeys(root, "", std::make_shared<Taken>()) {}

LensKeys::LensKeys(const YamlNode& map, std::string_view prefix, std::shared_ptr<Taken> taken)
    : map_(&map), prefix_(prefix), taken_(std::move(taken)) {
  for (const YamlNode& entry : map.children) {
    if (entry.key.starts_with(prefix)) {
      entries_.emplace(PlainName(entry.key.substr(prefix.size())), &entry);
    }
  }
}

LensKeys LensKeys::Within(const YamlNode& map, std::string_view prefix) const {
  return {map, prefix, taken_};
}

LensKeys LensKeys::With(const YamlNode& map) const {
  LensKeys both = Within(map);
  both.entries_.insert(entries_.begin(), entries_.end());
  return both;
}

const YamlNode* LensKeys::Find(Names names) const {
  for (const std::string_view name : names) {
    if (const auto entry = entries_.find(name); entry != entries_.end()) return entry->second;
  }
  return nullptr;
}

const YamlNode* LensKeys::Take(Names names) {
  const YamlNode* node = Find(names);
  if (node != nullptr) Take(*node);
  return node;
}

double LensKeys::TakeNumber(Names names) {
  if (const YamlNode* node = Take(names)) return node->Number();
  throw InputError(
      fmt::format("{}: {}{} is missing; add it", map_->where, prefix_, *names.begin()));
}

std::vector<std::string> LensKeys::Unread() const {
  std::set<std::string> unread;
  CollectUnread(*map_, *taken_, unread);
  return {unread.begin(), unread.end()};
}

std::vector<double> NumbersOf(const YamlNode& node) {
  if (const YamlNode* data = node.Find("data")) return NumbersOf(*data);
  std::vector<double> numbers;
  if (node.type == YamlNode::Type::kScalar) {
    for (const TextRow& row : SplitRows(node.scalar, "")) {
      for (const double number : TextRow{node.where, row.fields}.Numbers()) {
        numbers.push_back(number);
      }
    }
  }
  for (const YamlNode& child : node.children) {
    for (const double number : NumbersOf(child)) numbers.push_back(number);
  }
  return numbers;
}

std::vector<double> NumbersOf(const YamlNode& node, std::size_t count) {
  std::vector<double> numbers = NumbersOf(node);
  if (numbers.size() == count) return numbers;
  throw InputError(
      fmt::format("{}: {} has {} values, not {}; check it, and that it has decimal points",
                  node.where, node.key, numbers.size(), count));
}

}  // namespace flowslam
