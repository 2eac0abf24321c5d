#pragma once

#include <string>

namespace flowslam {

/// What stands before "://", in lower case. Empty if the text is no URL.
std::string UrlScheme(const std::string& text);

/// Whether a password has a /, ? or # in it, so that what precedes that is no host.
bool HasUnescapedPassword(const std::string& url);

/// A URL with stars for its password, so that it can be printed and stored. Other text is kept.
std::string WithoutPassword(const std::string& text);

}  // namespace flowslam
