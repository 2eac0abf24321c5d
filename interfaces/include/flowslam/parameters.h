#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <variant>
#include <vector>

namespace flowslam {

using ParameterValue = std::variant<bool, int, double, std::string, std::filesystem::path>;
using ParameterValues = std::map<std::string, ParameterValue>;

/// Inclusive bounds of a number.
struct Range {
  double min = 0;
  double max = 0;
};

struct Parameter {
  std::string name;
  ParameterValue default_value;  ///< Its alternative is the parameter's type.
  std::string help;
  Range range;
  std::vector<std::string> choices;  ///< Empty if any text will do.
};

/// Collects the declarations of an options struct. A member's initial value is its default:
///
///   struct Options {
///     double sigma_px = 0.5;
///     void Declare(ParameterList& list) { list.Add("sigma_px", sigma_px, {0.01, 10}, "Noise"); }
///   };
class ParameterList {
 public:
  /// Each declared member takes its value from `values`, if it is there.
  explicit ParameterList(ParameterValues values = {}) : values_(std::move(values)) {}

  void Add(const std::string& name, bool& member, const std::string& help);
  void Add(const std::string& name, int& member, Range range, const std::string& help);
  void Add(const std::string& name, double& member, Range range, const std::string& help);
  void Add(const std::string& name, std::string& member, const std::string& help);
  void Add(const std::string& name, std::string& member, const std::vector<std::string>& choices,
           const std::string& help);
  /// A relative path in a config is taken from that config's folder.
  void Add(const std::string& name, std::filesystem::path& member, const std::string& help);
  /// The same, but these words are kept as they are.
  void Add(const std::string& name, std::filesystem::path& member,
           const std::vector<std::string>& words, const std::string& help);

  const std::vector<Parameter>& Declared() const { return declared_; }

 private:
  template <typename T>
  void Bind(Parameter parameter, T& member);

  ParameterValues values_;
  std::vector<Parameter> declared_;
};

template <typename Options>
std::vector<Parameter> DeclaredParameters() {
  ParameterList list;
  Options().Declare(list);
  return list.Declared();
}

template <typename Options>
Options MakeOptions(const ParameterValues& values) {
  ParameterList list(values);
  Options options;
  options.Declare(list);
  return options;
}

}  // namespace flowslam
