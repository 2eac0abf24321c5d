#include <fmt/format.h>

#include <algorithm>
#include <boost/property_tree/xml_parser.hpp>
#include <sstream>

#include "calibrations/calibration_formats.h"
#include "flowslam/error.h"

namespace flowslam {
namespace {

YamlNode TreeFromXml(const std::string& key, const boost::property_tree::ptree& element,
                     const std::string& source) {
  YamlNode node{YamlNode::Type::kScalar, source, key, element.data()};
  for (const auto& [name, child] : element) {
    if (name != "<xmlattr>") node.children.push_back(TreeFromXml(name, child, source));
  }
  if (!node.children.empty()) node.type = YamlNode::Type::kMap;
  return node;
}

}  // namespace

YamlNode ParseOpenCvXml(const std::string& text, const std::string& source) {
  // The parser recurses, and the number of tags bounds how deep.
  constexpr int kMaxTags = 2000;
  if (std::count(text.begin(), text.end(), '<') > kMaxTags) {
    throw InputError(fmt::format("{}: over the limit of {} XML tags; keep only the calibration",
                                 source, kMaxTags));
  }
  namespace xml = boost::property_tree::xml_parser;
  std::istringstream stream(text);
  boost::property_tree::ptree document;
  try {
    xml::read_xml(stream, document, xml::trim_whitespace | xml::no_comments);
  } catch (const xml::xml_parser_error& error) {
    throw InputError(fmt::format("{}:{}: invalid XML ({}); save it again from OpenCV", source,
                                 error.line(), error.message()));
  }
  return document.empty() ? YamlNode() : TreeFromXml("", document.front().second, source);
}

}  // namespace flowslam
