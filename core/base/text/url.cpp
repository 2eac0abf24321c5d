#include "text/url.h"

#include <boost/algorithm/string/case_conv.hpp>

namespace flowslam {

std::string UrlScheme(const std::string& text) {
  const std::size_t end = text.find("://");
  if (end == std::string::npos) return "";
  const std::string scheme = boost::to_lower_copy(text.substr(0, end), std::locale::classic());
  return scheme.find_first_not_of("abcdefghijklmnopqrstuvwxyz") == std::string::npos ? scheme : "";
}

namespace {

/// Whether the text up to the path is host[:port], and not user:password with a slash in it.
bool IsHostAndPort(std::string_view text) {
  if (text.starts_with('[')) return true;  // An address of IPv6.
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos) return true;
  const std::string_view port = text.substr(colon + 1);
  return !port.empty() && port.size() <= 5 &&
         port.find_first_not_of("0123456789") == std::string_view::npos;
}

/// Where the host ends in scheme://user:password@host/path?query, if the password is escaped.
std::size_t EndOfAuthority(const std::string& url, std::size_t from) {
  return std::min(url.find_first_of("/?#", from), url.size());
}

}  // namespace

bool HasUnescapedPassword(const std::string& url) {
  const std::size_t user = UrlScheme(url).size() + 3;
  const std::size_t end = EndOfAuthority(url, user);
  if (user == 3 || url.find('@', end) == std::string::npos) return false;
  const std::string_view authority = std::string_view(url).substr(user, end - user);
  return !IsHostAndPort(authority.substr(authority.rfind('@') + 1));
}

std::string WithoutPassword(const std::string& text) {
  const std::string scheme = UrlScheme(text);
  if (scheme.empty()) return text;
  const std::size_t user = scheme.size() + 3;
  const std::size_t colon = text.find(':', user);
  const std::size_t end = EndOfAuthority(text, user);
  std::size_t at = text.rfind('@', end);
  // In admin:12/34@camera.local, the start could also be a host and a port. Then too much is hidden
  // rather than too little.
  const bool host_may_follow =
      at == std::string::npos && text.find_first_of(".:/", text.rfind('@')) != std::string::npos;
  if (host_may_follow || HasUnescapedPassword(text)) at = text.rfind('@');
  if (at == std::string::npos || colon > std::min(at, end)) return text;
  return text.substr(0, colon + 1) + "***" + text.substr(at);
}

}  // namespace flowslam
