#include "flowslam/suggestion.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "flowslam/error.h"

namespace flowslam {
namespace {

std::size_t EditDistance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const unsigned char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t i = 1; i < row.size(); ++i) {
      const std::size_t replace = diagonal + (std::tolower(letter) == to[i - 1] ? 0 : 1);
      diagonal = row[i];
      row[i] = std::min({replace, row[i] + 1, row[i - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string Suggest(const std::string& name, const std::vector<std::string>& choices) {
  if (choices.empty()) return "there are none";
  const auto nearest =
      std::min_element(choices.begin(), choices.end(), [&](const auto& left, const auto& right) {
        const auto rank = [&](const std::string& choice) {
          return std::pair(!choice.starts_with(name), EditDistance(name, choice));
        };
        return rank(left) < rank(right);
      });
  return fmt::format("did you mean {}? The choices are {}", *nearest, fmt::join(choices, ", "));
}

void RequireChoice(const std::string& where, const std::string& name, const std::string& what,
                   const std::vector<std::string>& choices) {
  if (std::find(choices.begin(), choices.end(), name) != choices.end()) return;
  throw InputError(fmt::format("{}: {:.80} is not {}; {}", where, name, what,
                               Suggest(name.substr(0, 80), choices)));
}

}  // namespace flowslam
