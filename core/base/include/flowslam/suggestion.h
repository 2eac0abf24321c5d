#pragma once

#include <string>
#include <vector>

namespace flowslam {

/// "did you mean b? The choices are a, b, c", for a name that is not among them.
std::string Suggest(const std::string& name, const std::vector<std::string>& choices);

/// Throws InputError as "`name` is not `what`; did you mean ...", unless it is among the choices.
void RequireChoice(const std::string& where, const std::string& name, const std::string& what,
                   const std::vector<std::string>& choices);

}  // namespace flowslam
