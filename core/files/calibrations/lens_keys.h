#pragma once

#include <map>
#include <memory>
#include <set>

#include "yaml/yaml_tree.h"

namespace flowslam {

/// The entries of one map of a calibration, by their PlainName. It remembers which of the file's
/// entries were taken, so that the rest can be named.
class LensKeys {
 public:
  using Names = std::initializer_list<std::string_view>;

  explicit LensKeys(const YamlNode& root);

  /// The entries of a map in the same file, or those whose keys start with a prefix, without it.
  LensKeys Within(const YamlNode& map, std::string_view prefix = "") const;

  /// These entries together with those of another map, which come first.
  LensKeys With(const YamlNode& map) const;

  const YamlNode& Map() const { return *map_; }
  /// The first of these that it has, or null.
  const YamlNode* Find(Names names) const;
  const YamlNode* Take(Names names);
  void Take(const YamlNode& node) { taken_->insert(&node); }
  /// Throws InputError if it has none of them.
  double TakeNumber(Names names);

  /// The keys anywhere below this map that look like lens data, and were not taken.
  std::vector<std::string> Unread() const;

 private:
  using Taken = std::set<const YamlNode*>;
  LensKeys(const YamlNode& map, std::string_view prefix, std::shared_ptr<Taken> taken);

  const YamlNode* map_;
  std::string prefix_;
  std::map<std::string, const YamlNode*, std::less<>> entries_;
  std::shared_ptr<Taken> taken_;
};

/// The numbers of a list, of a list of rows, or of a matrix with a `data` entry.
std::vector<double> NumbersOf(const YamlNode& node);
/// The same, but throws InputError unless there are so many.
std::vector<double> NumbersOf(const YamlNode& node, std::size_t count);

}  // namespace flowslam
