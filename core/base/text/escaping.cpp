#include "text/escaping.h"

#include <map>

namespace flowslam {
namespace {

std::string Substitute(std::string_view text,
                       const std::map<char, std::string_view>& replacements) {
  std::string result;
  for (const char letter : text) {
    const auto replacement = replacements.find(letter);
    result +=
        replacement == replacements.end() ? std::string_view(&letter, 1) : replacement->second;
  }
  return result;
}

}  // namespace

std::string EscapeHtml(std::string_view text) {
  return Substitute(
      text, {{'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'"', "&quot;"}, {'\'', "&#39;"}});
}

std::string EscapeMarkdown(std::string_view text) {
  return Substitute(Printable(text), {{'&', "&amp;"},
                                      {'<', "&lt;"},
                                      {'>', "&gt;"},
                                      {'\\', "\\\\"},
                                      {'|', "\\|"},
                                      {'*', "\\*"},
                                      {'_', "\\_"},
                                      {'`', "\\`"},
                                      {'[', "\\["},
                                      {']', "\\]"},
                                      {'$', "\\$"},
                                      {'~', "\\~"}});
}

std::string EscapeLatex(std::string_view text) {
  return Substitute(Printable(text), {{'\\', "\\textbackslash{}"},
                                      {'~', "\\textasciitilde{}"},
                                      {'^', "\\textasciicircum{}"},
                                      {'<', "\\textless{}"},
                                      {'>', "\\textgreater{}"},
                                      {'|', "\\textbar{}"},
                                      {'&', "\\&"},
                                      {'%', "\\%"},
                                      {'$', "\\$"},
                                      {'#', "\\#"},
                                      {'_', "\\_"},
                                      {'{', "\\{"},
                                      {'}', "\\}"},
                                      {'[', "{[}"},
                                      {']', "{]}"},
                                      {'*', "{*}"}});
}

std::string EscapeCsv(std::string_view text) {
  std::string field = Printable(text);
  if (field.find_first_of("=+-@") == field.find_first_not_of(' ') && !field.empty()) {
    field.insert(0, "'");
  }
  return field.find_first_of(",;\"") == std::string::npos
             ? field
             : '"' + Substitute(field, {{'"', "\"\""}}) + '"';
}

std::string QuoteShell(std::string_view text) {
  return "'" + Substitute(text, {{'\'', "'\\''"}}) + "'";
}

std::string Printable(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (static_cast<unsigned char>(letter) < ' ' || letter == '\x7F') letter = ' ';
  }
  return result;
}

}  // namespace flowslam
