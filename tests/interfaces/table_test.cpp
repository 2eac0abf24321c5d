#include "flowslam/table.h"

#include "tests/checks.h"

namespace flowslam::testing {

static Table TableOfTimes(const std::string& header, long double start, long double step) {
  std::string text = header + "\n";
  for (int i = 0; i < 20; ++i) text += fmt::format("{:.6f}\n", start + i * step);
  return ParseTable(text, "times.txt");
}

TEST_CASE("a file's times have one unit, from its header, its dates or its steps") {
  struct Sample {
    const char* header;
    long double start;
    long double step;
    const char* unit;
  };
  for (const auto& [header, start, step, unit] :
       std::vector<Sample>{{"", 0, 0.1, "s"},
                           {"", 0, 1, "s"},
                           {"", 1.4e9, 0.005, "s"},
                           {"", 1.4e9, 60, "s"},
                           {"", 1.4e12, 33, "ms"},
                           {"", 1.4e15, 5e3, "us"},
                           {"", 1.4e18, 5e7, "ns"},
                           {"", 250, 33, "ms"},
                           {"", 1.5e9, 33333, "us"},
                           {"", 12e9, 1e8, "ns"},
                           {"", 1.8e12, 1e8, "ns"},
                           {"", 99.9e9, 5e7, "ns"},
                           {"# time [ms]", 0, 5, "ms"},
                           {"timestampNs", 0, 5e6, "ns"},
                           {"t_us", 0, 2e3, "us"},
                           {"#timestamp [ns]", 1.4e9, 0.05, "s"}}) {
    const TimeColumn times = ReadTimeColumn(TableOfTimes(header, start, step), 0, "auto", "--unit");
    CHECK(times.unit.name == std::string(unit));
    CHECK(times.nanoseconds[19] - times.nanoseconds[0] ==
          std::llround(19 * step * NanosecondsIn(unit)));
  }
}

TEST_CASE("times that allow two units are refused with the setting that decides them") {
  for (const Table& table : {TableOfTimes("", 0, 5e3), TableOfTimes("", 1.5e15, 33e6)}) {
    CheckContains(Refusal([&] { ReadTimeColumn(table, 0, "auto", "--unit"); }),
                  {"times.txt", " us", "--unit"});
  }
  CHECK(ReadTimeColumn(TableOfTimes("", 0, 5e3), 0, "us", "--unit").nanoseconds[1] == 5'000'000);
  CheckContains(Refusal([&] { ReadTimeColumn(ParseTable("1\n2\n1.5", "t"), 0, "auto", ""); }),
                {"t:3", "backwards"});
}

TEST_CASE("calendar times keep their nanoseconds, also past midnight") {
  const Table table =
      ParseTable("2011-09-26 23:59:59.967790592\n2011-09-27T00:00:00.070920448Z", "t");
  CHECK(ReadTimeColumn(table, 0, "auto", "").nanoseconds ==
        std::vector<std::int64_t>{1317081599'967790592, 1317081600'070920448});
}

TEST_CASE("a calendar time may name its zone") {
  const auto read = [](const std::string& clock) {
    return ReadTimeColumn(ParseTable("2024-05-13T10:19:00\n2024-05-13 " + clock, "t"), 0, "auto",
                          "")
        .nanoseconds[1];
  };
  for (const char* clock : {"10:20:00.5Z", "10:20:00.5+00:00", "15:50:00.5+05:30", "12:20:00.5+02",
                            "06:50:00.5-0330"}) {
    CHECK(read(clock) == 1715595600'500000000);
  }
  for (const char* clock : {"10:20:00+5", "10:20:00Z0100", "10:20:00+01:0x"})
    CheckContains(Refusal([&] { read(clock); }), {"t:2", "calendar times"});
}

TEST_CASE("a header is found among the titles, and keeps its units") {
  CHECK(ParseTable("# my run\n# Format: Time (s) x [m] y\n# made today\n1 2 3", "").header ==
        Words{"time(s)", "x[m]", "y"});
  const Table table = ParseTable(",\"pos x\",speed [m/s]\n0,1,2", "");
  CHECK(table.header == Words{"", "pos x", "speed [m/s]"});
  CHECK(table.has_commas);
}

TEST_CASE("a missing value keeps its place") {
  CHECK(SplitRows("1,,3;#N/A # why", "").at(0).fields == Words{"1", "", "3", "#N/A"});
  for (const std::string missing : {"NaN", "#N/A", "\"\"", "#DIV/0!"}) {
    CHECK(ParseTable("speed\n" + missing + "\n1\n" + missing + "\n2", "").rows.size() == 4);
  }
  CHECK(ParseTable("1\n2\n\n3\n\n", "t").blank_line == "t:3");
  CHECK(ParseTable("speed\n\n2\n3", "t").blank_line == "t:2");
  CHECK(ParseTable("# speeds\n\n1\n\n2\n\n3\n\n", "t").blank_line.empty());
}

}  // namespace flowslam::testing
