// Names from users stay text in a shell and on a terminal.
#pragma once

#include <string>
#include <string_view>

namespace flowslam {

/// One word for /bin/sh.
std::string QuoteShell(std::string_view text);

/// Without the control characters that a terminal would obey.
std::string Printable(std::string_view text);

}  // namespace flowslam
