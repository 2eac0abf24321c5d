#include <fmt/format.h>
#include <yaml-cpp/emitter.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <sstream>

#include "flowslam/error.h"
#include "flowslam/text.h"
#include "yaml/yaml_tree.h"

namespace flowslam {
namespace {

[[noreturn]] void RefuseNesting(const std::string& where) {
  throw InputError(fmt::format("{}: nested deeper than the limit of {} levels; flatten it", where,
                               kMaxYamlDepth));
}

bool HaveSameValue(const YamlNode& left, const YamlNode& right) {
  return left.type == right.type && left.scalar == right.scalar &&
         std::equal(left.children.begin(), left.children.end(), right.children.begin(),
                    right.children.end(), [](const YamlNode& first, const YamlNode& second) {
                      return first.key == second.key && HaveSameValue(first, second);
                    });
}

/// Replaces `<<: *other` or `<<: [*one, *two]` by those of their entries that the map lacks.
void MergeEntries(YamlNode& map) {
  std::vector<YamlNode> entries;
  std::set<std::string> keys;
  for (const YamlNode& entry : map.children) keys.insert(entry.key);
  for (YamlNode& entry : map.children) {
    if (entry.key != "<<") {
      entries.push_back(std::move(entry));
      continue;
    }
    const bool is_list = entry.type == YamlNode::Type::kList;
    for (const YamlNode& other : is_list ? std::span(entry.children) : std::span(&entry, 1)) {
      for (const YamlNode& merged : other.Entries()) {
        if (keys.insert(merged.key).second) entries.push_back(merged);
      }
    }
  }
  map.children = std::move(entries);
}

/// Builds the tree from the parser's events, and counts what aliases and anchors copy.
class TreeBuilder : public YAML::EventHandler {
 public:
  explicit TreeBuilder(const std::string& source) : source_(source) { root_.where = source; }

  YamlNode TakeRoot() { return std::move(root_); }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    Attach({YamlNode::Type::kNull, Where(mark)}, anchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    Attach({YamlNode::Type::kScalar, Where(mark), "", value}, anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    if (!anchors_.contains(anchor)) {
      throw InputError(Where(mark) + ": an alias refers to itself; remove it");
    }
    Count(anchors_[anchor], open_.size());
    Attach(anchors_[anchor], YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    Open({YamlNode::Type::kList, Where(mark)}, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    Open({YamlNode::Type::kMap, Where(mark)}, anchor);
  }
  void OnSequenceEnd() override { Close(); }
  void OnMapEnd() override { Close(); }

 private:
  struct OpenNode {
    YamlNode node;
    YAML::anchor_t anchor;
    std::optional<YamlNode> key;
    std::map<std::string, std::size_t> positions;  ///< Of its keys, among its children.
  };

  std::string Where(const YAML::Mark& mark) const {
    return fmt::format("{}:{}", source_, mark.line + 1);
  }

  void Spend(const YamlNode& node) {
    nodes_ += 1 + (node.scalar.size() + node.key.size()) / 64;
    if (nodes_ <= kMaxYamlNodes) return;
    throw InputError(fmt::format(
        "{}: over the limit of {} values, counting those that aliases repeat; simplify it",
        node.where, kMaxYamlNodes));
  }

  void Count(const YamlNode& node, std::size_t depth) {
    if (depth > kMaxYamlDepth) RefuseNesting(node.where);
    Spend(node);
    for (const YamlNode& child : node.children) Count(child, depth + 1);
  }

  void Open(YamlNode node, YAML::anchor_t anchor) {
    if (open_.size() == kMaxYamlDepth) RefuseNesting(node.where);
    open_.push_back({std::move(node), anchor});
  }

  void Close() {
    OpenNode closed = std::move(open_.back());
    open_.pop_back();
    if (closed.positions.contains("<<")) MergeEntries(closed.node);
    Attach(std::move(closed.node), closed.anchor);
  }

  /// Empty documents do not count, such as the one after a closing "---".
  void SetRoot(YamlNode node) {
    if (node.type == YamlNode::Type::kNull) return;
    if (root_.type != YamlNode::Type::kNull) {
      throw InputError(node.where +
                       ": a second YAML document starts here; keep one, or remove the --- above");
    }
    root_ = std::move(node);
  }

  void Attach(YamlNode node, YAML::anchor_t anchor) {
    Spend(node);
    if (anchor != YAML::NullAnchor) {
      Count(node, open_.size());
      anchors_[anchor] = node;
    }
    if (open_.empty()) {
      SetRoot(std::move(node));
      return;
    }
    OpenNode& parent = open_.back();
    if (parent.node.type == YamlNode::Type::kMap) {
      if (!parent.key) {
        parent.key = std::move(node);
        return;
      }
      node.key = parent.key->Text();
      node.where = parent.key->where;
      parent.key.reset();
      const auto [entry, is_new] = parent.positions.emplace(node.key, parent.node.children.size());
      if (!is_new) {
        if (HaveSameValue(parent.node.children[entry->second], node)) return;
        throw InputError(fmt::format("{}: {:.80} appears twice, with different values; keep one",
                                     node.where, node.key));
      }
    }
    parent.node.children.push_back(std::move(node));
  }

  const std::string& source_;
  YamlNode root_;
  std::vector<OpenNode> open_;
  std::map<YAML::anchor_t, YamlNode> anchors_;
  std::size_t nodes_ = 0;
};

/// The scanner reads to the end of a run of brackets before the builder hears of the first.
void RefuseBracketRuns(const std::string& text, const std::string& source) {
  std::size_t depth = 0;
  for (const char letter : text) {
    if (letter == '[' || letter == '{') ++depth;
    if ((letter == ']' || letter == '}') && depth > 0) --depth;
    if (depth > 10 * kMaxYamlDepth) RefuseNesting(source);
  }
}

/// OpenCV's dialect has "%YAML:1.0", which is no valid directive, and allows `key:value`.
std::string FromOpenCvDialect(const std::string& text) {
  std::istringstream lines(boost::replace_first_copy(text, "%YAML", "#YAML"));
  const bool is_opencv = text.find("%YAML") != std::string::npos;
  std::string standard;
  for (std::string line; std::getline(lines, line); standard += line + '\n') {
    // In other files, an indented line may continue a value, such as a range of frames.
    const std::size_t start = line.find_first_not_of(" \t");
    const std::size_t colon = line.find_first_not_of(
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._", start);
    if (colon != std::string::npos && line[colon] == ':' &&
        (start == 0 || is_opencv || line[colon + 1] == '[')) {
      line.insert(colon + 1, 1, ' ');
    }
  }
  return standard;
}

/// YAML forbids tabs in indentation. One stands for the first indentation in spaces, if any.
std::string WithoutTabs(const std::string& text) {
  const std::size_t indented = std::min(text.find("\n "), text.size());
  const std::size_t width = text.find_first_not_of(' ', indented + 1) - indented - 1;
  return boost::replace_all_copy(text, "\t",
                                 std::string(std::clamp<std::size_t>(width, 1, 8), ' '));
}

}  // namespace

YamlNode ParseYaml(const std::string& text, const std::string& source) {
  RefuseBracketRuns(text, source);
  std::istringstream stream(WithoutTabs(FromOpenCvDialect(text)));
  TreeBuilder builder(source);
  try {
    // The parser never gets past some stray letters, and gives empty documents for them.
    constexpr int kMaxDocuments = 100;
    YAML::Parser parser(stream);
    int documents = 0;
    while (documents < kMaxDocuments && parser.HandleNextDocument(builder)) ++documents;
  } catch (const YAML::Exception& error) {
    throw InputError(
        fmt::format("{}:{}: invalid YAML ({}); check the colons, brackets and indentation", source,
                    error.mark.line + 1, error.msg));
  }
  return builder.TakeRoot();
}

YamlNode ReadYaml(const std::filesystem::path& file) {
  return ParseYaml(ReadText(file, kMaxYamlBytes), file.string());
}

std::string QuoteYaml(const std::string& text) {
  YAML::Emitter emitter;
  emitter << text;
  return emitter.c_str();
}

}  // namespace flowslam
