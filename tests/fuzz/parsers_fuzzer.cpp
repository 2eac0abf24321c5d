// A libFuzzer target. The first byte picks a parser, which may refuse the rest but not crash.
#include <sstream>

#include "core/config/layers.h"
#include "core/evaluation/trajectory_score.h"
#include "core/input/calibration.h"
#include "core/input/dataset.h"
#include "core/input/g2o.h"
#include "core/loading/elf_section.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace flowslam;
  if (size == 0) return 0;
  const std::string bytes(data + 1, data + size);
  const std::string text = DecodeText(bytes);
  try {
    switch (data[0] % 6) {
      case 0:
        FitToImage(ParseCalibration(text, "input", {0, {640, 480}}), {{640, 480}},
                   Resizing::kAnyShape);
        break;
      case 1: {
        const Trajectory trajectory = ParseTrajectory(SplitTable(text, "input"), "input");
        if (!std::isfinite(ScoreTrajectory(trajectory, trajectory, "sim3").ate_m)) std::abort();
        break;
      }
      case 2:
        FormatG2o(ParseG2o(SplitRows(text, "input"), "input"));
        break;
      case 3:
        for (const Setting& setting : LayerFromYaml(ParseYaml(text, "input").Entries(), {})) {
          ParseValue({"", 0, "", {-1e12, 1e12}, {}}, setting);
        }
        break;
      case 4:
        FormatTimestamp(ParseTimestamp(text).value_or(0));
        FrameRange::Parse(text).CountWithin(100);
        break;
      default: {
        std::istringstream stream(bytes);
        ReadElfSection(stream, ".flowslam", 400);
      }
    }
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
