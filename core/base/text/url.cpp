#include "text/url.h"

#include <boost/algorithm/string/case_conv.hpp>

namespace flowslam {

std::string UrlScheme(const std::string& text) {
  const std::size_t end = text.find("://");
  if (end == std::string::npos) return "";
  const std::string scheme = boost::to_lower_copy(text.substr(0, end), std::locale::classic());
  return scheme.find_first_not_of("abcdefghijklmnopqrstuvwxyz") == std::string::npos ? scheme : "";
}

std::string WithoutPassword(const std::string& text) {
  const std::string scheme = UrlScheme(text);
  if (scheme.empty()) return text;
  // scheme://user:password@host/path?query
  const std::size_t user = scheme.size() + 3;
  const std::size_t colon = text.find(':', user);
  const std::size_t at = text.rfind('@', text.find('/', user));
  if (at == std::string::npos || colon > at) return text;
  return text.substr(0, colon + 1) + "***" + text.substr(at);
}

}  // namespace flowslam
