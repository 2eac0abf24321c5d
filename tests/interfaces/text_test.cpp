#include "flowslam/text.h"

#include "tests/checks.h"

namespace flowslam::testing {

static std::string Widen(const std::string& ascii, std::size_t width, bool big_endian) {
  std::string bytes;
  for (const char letter : ascii) {
    bytes.append(width, '\0');
    bytes[bytes.size() - (big_endian ? 1 : width)] = letter;
  }
  return bytes;
}

TEST_CASE("a table reads the same however it was saved") {
  cv::RNG random(1);
  const auto pick = [&](const Words& choices) {
    return choices[random.uniform(0, static_cast<int>(choices.size()))];
  };
  for (int trial = 0; trial < 300; ++trial) {
    const std::string separator = pick({" ", "\t", ",", ", ", ";", "   "});
    const std::string line_end = pick({"\n", "\r\n", "\r"});
    std::string text = pick({"", "x y z" + line_end, "# comment" + line_end + line_end});
    std::vector<std::vector<double>> table(3);
    for (auto& row : table) {
      row = {random.gaussian(1e3), random.gaussian(1e-6), -random.uniform(1.0, 9.0)};
      text += fmt::format("{1}{0}{2}{0}{3}{4}{5}", separator, row[0], row[1], row[2],
                          pick({"", " ", " # why", line_end}), line_end);
    }
    const std::string bytes =
        pick({text, "\xEF\xBB\xBF" + text, "\xFF\xFE" + Widen(text, 2, false),
              "\xFE\xFF" + Widen(text, 2, true), Widen(text, 2, false), Widen(text, 4, true)});
    std::vector<std::vector<double>> read;
    for (const TextRow& row : SplitTable(DecodeText(bytes), "table")) read.push_back(row.Numbers());
    CHECK_MESSAGE(read == table, text);
  }
}

TEST_CASE("a bad number is refused with its line and its cause") {
  const auto refusal = [](const char* text) {
    return Refusal([&] {
      for (const TextRow& row : SplitTable(text, "t.txt")) row.Numbers();
    });
  };
  CheckContains(refusal("1 2\n\n0,5 1,5"), {"t.txt:3", "decimal comma"});
  CheckContains(refusal("1,5;2,5"), {"t.txt:1", "decimal comma"});
  CheckContains(refusal("nan 2"), {"t.txt:1", "not a finite number"});
  CheckContains(refusal("1 2\nx y"), {"t.txt:2", "'x'"});
}

TEST_CASE("a file that is too large or no text is refused") {
  const TemporaryFolder folder;
  CheckContains(Refusal([&] { ReadText(Written(folder / "a", "123456"), 5); }), {"limit of 5"});
  CheckContains(Refusal([&] { ReadText(Written(folder / "b", std::string("abcde\0f", 7))); }),
                {"not text"});
  CheckContains(Refusal([&] { ReadText(folder / "absent"); }), {"absent"});
}

}  // namespace flowslam::testing
