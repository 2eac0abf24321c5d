#include "flowslam/settings.h"

#include <fmt/ranges.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <cmath>

#include "flowslam/error.h"
#include "flowslam/suggestion.h"
#include "flowslam/text.h"
#include "text/url.h"
#include "yaml/yaml_tree.h"

namespace flowslam {

ParameterValue ParseValue(const Parameter& parameter, const Setting& setting) {
  const ParameterValue& type = parameter.default_value;
  const std::string& text = setting.value;
  if (std::holds_alternative<std::filesystem::path>(type)) {
    return text.empty() || !UrlScheme(text).empty() ||
                   std::ranges::count(parameter.choices, text) > 0
               ? std::filesystem::path(text)
               : std::filesystem::absolute(setting.folder / text);
  }
  if (std::holds_alternative<std::string>(type)) {
    if (!parameter.choices.empty()) {
      RequireChoice(setting.where, text, "a value of " + setting.key, parameter.choices);
    }
    return text;
  }
  if (std::holds_alternative<bool>(type)) {
    const std::string word = boost::to_lower_copy(text, std::locale::classic());
    if (word == "true" || word == "yes" || word == "on") return true;
    if (word == "false" || word == "no" || word == "off") return false;
  } else if (const auto number = ParseNumber(text);
             number && *number >= parameter.range.min && *number <= parameter.range.max) {
    if (std::holds_alternative<double>(type)) return *number;
    if (*number == std::floor(*number) && std::abs(*number) <= std::numeric_limits<int>::max()) {
      return static_cast<int>(*number);
    }
  }
  throw InputError(fmt::format(
      "{}: {} is '{:.80}', but must be: {}{}", setting.where, setting.key, text,
      DescribeType(parameter),
      text.find(',') == std::string::npos ? "" : "; write a decimal point, not a comma"));
}

std::string FormatValue(const ParameterValue& value) {
  return std::visit(
      []<typename T>(const T& held) {
        if constexpr (std::is_arithmetic_v<T>) {
          return fmt::format("{}", held);
        } else {
          return QuoteYaml(WithoutPassword(held));
        }
      },
      value);
}

std::string DescribeType(const Parameter& parameter) {
  const ParameterValue& type = parameter.default_value;
  if (std::holds_alternative<bool>(type)) return "true or false";
  if (std::holds_alternative<std::filesystem::path>(type)) {
    return parameter.choices.empty()
               ? "path"
               : fmt::format("path, or {}", fmt::join(parameter.choices, ", "));
  }
  if (std::holds_alternative<std::string>(type)) {
    return parameter.choices.empty() ? "text"
                                     : fmt::format("{}", fmt::join(parameter.choices, ", "));
  }
  return fmt::format("{}, {} to {}", std::holds_alternative<int>(type) ? "integer" : "number",
                     parameter.range.min, parameter.range.max);
}

}  // namespace flowslam
