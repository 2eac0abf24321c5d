// Names from users stay text in every format that we write.
#pragma once

#include "flowslam/terminal_text.h"

namespace flowslam {

std::string EscapeHtml(std::string_view text);
std::string EscapeMarkdown(std::string_view text);
std::string EscapeLatex(std::string_view text);

/// Quoted if need be, and with an apostrophe before what a spreadsheet would run as a formula.
std::string EscapeCsv(std::string_view text);

}  // namespace flowslam
