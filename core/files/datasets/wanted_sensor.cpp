#include "datasets/wanted_sensor.h"

#include <fmt/ranges.h>

namespace flowslam {

namespace fs = std::filesystem;

fs::path WantedSensor::Source(const Dataset& dataset) const {
  if (given != "auto") return given;
  if (!own.empty()) return own;
  throw InputError(fmt::format("{} auto: {} has no {} of its own; name its file or folder", flag,
                               dataset.path.string(), what));
}

// A topic with no slash at its start has been taken for a relative path.
std::optional<std::string> WantedSensor::Topic(const Dataset& dataset) const {
  const fs::path source = Source(dataset);
  if (dataset.layout != "ROS bag" || (source != dataset.path && fs::exists(source))) return {};
  if (source == dataset.path && topics.size() == 1) return topics[0];
  for (const std::string& topic : topics) {
    const fs::path relative = fs::path(topic).relative_path();
    if (source == fs::path("/") / relative || source == fs::absolute(relative)) return topic;
  }
  throw InputError(fmt::format(
      "{} {}: {}; name a file, or one of the bag's topics with {}: {}", flag, given.string(),
      source == dataset.path ? "the bag has no single such topic"
                             : "there is no such file or topic",
      what, topics.empty() ? "none" : fmt::to_string(fmt::join(topics, ", "))));
}

}  // namespace flowslam
