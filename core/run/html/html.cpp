#include "html/html.h"

#include <fmt/format.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>

#include "images/image_writing.h"

namespace flowslam {
namespace {

constexpr const char* kStyle = R"(
body{font:15px/1.45 system-ui,sans-serif;color:#1c2330;max-width:1180px;margin:1.5em auto;padding:0 1em}
h1{font-size:1.5em;overflow-wrap:anywhere}h2{font-size:1.15em;margin:1.4em 0 .5em}
.grid{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(100%,480px),1fr));gap:.8em 1.6em}
figure{margin:0;max-width:680px}figcaption{font-weight:600}svg,img{width:100%;height:auto;display:block}
img{margin-bottom:.6em}svg text{font-size:12px;fill:#556}.legend span{display:inline-block;margin-right:1em;font-size:13px}
.legend i{display:inline-block;width:.8em;height:.8em;margin-right:.3em;border-radius:2px}
.health{padding:.6em 1em;margin-bottom:1em;border-left:6px solid}.health ul{margin:0;padding-left:1.2em}
.good{background:#e9f7ed;border-color:#2b9a4b}.doubtful{background:#fff6dc;border-color:#c9a400}.failed{background:#fdecec;border-color:#e03131}
.viewer{max-width:none;margin-bottom:1em}canvas{display:block;width:100%;height:min(70vh,620px);background:#12161e;touch-action:none;cursor:grab}
table{border-collapse:collapse}th,td{padding:.25em .8em;border-bottom:1px solid #dde;text-align:left}
pre{font-size:12px;background:#f4f6f9;padding:.8em;white-space:pre-wrap;overflow-wrap:anywhere;margin:0}
)";

}  // namespace

std::string HtmlPage(const std::string& title, const std::string& body) {
  return fmt::format(R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{0}</title><style>{1}</style></head>
<body><h1>{0}</h1>
{2}</body></html>
)",
                     EscapeHtml(title), kStyle, body);
}

std::string Base64(std::string_view bytes) {
  namespace iterators = boost::archive::iterators;
  using Encoder = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
  std::string text(Encoder(bytes.data()), Encoder(bytes.data() + bytes.size()));
  return text.append((3 - bytes.size() % 3) % 3, '=');
}

std::string HtmlImage(const cv::Mat& picture, const std::string& description) {
  return fmt::format("<img alt=\"{}\" src=\"data:image/jpeg;base64,{}\">\n",
                     EscapeHtml(description), Base64(EncodeImage(".jpg", picture)));
}

}  // namespace flowslam
