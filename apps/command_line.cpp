#include "command_line.h"

#include <fmt/ranges.h>

#include <csignal>
#include <iostream>
#include <opencv2/core/utility.hpp>

#include "flowslam/suggestion.h"

namespace flowslam {

namespace po = boost::program_options;

CommandLine::CommandLine(std::string command, std::vector<std::string> operands,
                         std::string summary)
    : command_(std::move(command)),
      operands_(std::move(operands)),
      summary_(std::move(summary)),
      options_("Options", 100) {
  AddFlag("help,h", "Show this help");
}

void CommandLine::AddFlag(const char* name, const char* help) {
  options_.add_options()(name, help);
}

void CommandLine::AddValue(const char* name, const char* value_name, const char* help) {
  options_.add_options()(name, po::value<std::string>()->value_name(value_name), help);
}

void CommandLine::AddList(const char* name, const char* value_name, const char* help) {
  options_.add_options()(name, po::value<Arguments>()->value_name(value_name), help);
}

void CommandLine::AddOptionalFile(const char* name, const std::string& extension,
                                  const char* help) {
  AddValue(name, ("[FILE" + extension + "]").c_str(), help);
  optional_extensions_[std::string("--") + name] = extension;
}

void CommandLine::AddPluginPath() {
  AddList("plugin-path", "PATH", "Another plugin, or a folder of them; may be repeated");
}

void CommandLine::AddThreads() {
  AddValue("threads", "N", "Most threads to use (default: all cores)");
}

void CommandLine::AddConfigOptions() {
  AddValue("config", "PRESET|FILE", "default, kitti, aerial, fast, paper, or a YAML file");
  AddList("set", "KEY=VALUE", "Override a value, as in scale.camera_height_m=1.7; may be repeated");
  AddPluginPath();
  AddThreads();
}

void CommandLine::Refuse(const std::string& cause) const {
  throw InputError(fmt::format("{}; see flowslam {} --help", cause, command_));
}

std::vector<po::option> CommandLine::TakeOptionWithoutFile(Arguments& rest) const {
  const auto found = optional_extensions_.find(rest[0]);
  if (found == optional_extensions_.end() || (rest.size() > 1 && rest[1].ends_with(found->second)))
    return {};
  rest.erase(rest.begin());
  return {po::option(found->first.substr(2), {""})};
}

bool CommandLine::Parse(const Invocation& invocation) {
  inspect_python_ = invocation.host.inspect_python;
  try {
    // An abbreviation would stop working as soon as a later release adds an option.
    const auto style =
        po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
    const po::parsed_options parsed =
        po::command_line_parser(invocation.arguments)
            .options(options_)
            .style(style)
            .extra_style_parser([&](Arguments& rest) { return TakeOptionWithoutFile(rest); })
            .run();
    po::store(parsed, values_);
    given_ = po::collect_unrecognized(parsed.options, po::include_positional);
  } catch (const po::unknown_option& error) {
    std::vector<std::string> names;
    for (const auto& option : options_.options()) names.push_back("--" + option->long_name());
    Refuse(fmt::format("{}; {}", error.what(), Suggest(error.get_option_name(), names)));
  } catch (const po::error& error) {
    Refuse(error.what());
  }
  if (Has("help")) {
    std::cout << fmt::format("Usage: flowslam {} {} [options]\n\n{}\n\n", command_,
                             fmt::join(operands_, " "), summary_)
              << options_;
    return false;
  }
  const bool takes_more = !operands_.empty() && operands_.back().ends_with("...]");
  if (given_.size() > operands_.size() && !takes_more) {
    Refuse(fmt::format("unexpected argument '{}'", given_[operands_.size()]));
  }
  if (given_.size() < operands_.size() && !operands_[given_.size()].starts_with('[')) {
    Refuse(operands_[given_.size()] + " is missing");
  }
  if (Has("threads")) {
    const int threads = Count("threads", 0, 4096);
    thread_limit_.emplace(tbb::global_control::max_allowed_parallelism, threads);
    cv::setNumThreads(std::min(threads, cv::getNumberOfCPUs()));
  }
  return true;
}

std::string CommandLine::Value(const char* name, const std::string& fallback) const {
  return Has(name) ? values_[name].as<std::string>() : fallback;
}

std::string CommandLine::Required(const char* name) const {
  if (Value(name).empty()) Refuse(fmt::format("--{} is missing", name));
  return Value(name);
}

int CommandLine::Count(const char* name, int fallback, int most) const {
  if (!Has(name)) return fallback;
  return std::get<int>(ParseValue({name, 0, "", {1, static_cast<double>(most)}, {}},
                                  {name, Value(name), std::string("--") + name, {}}));
}

double CommandLine::Number(const char* name, double fallback, Range range) const {
  if (!Has(name)) return fallback;
  return std::get<double>(
      ParseValue({name, 0.0, "", range, {}}, {name, Value(name), std::string("--") + name, {}}));
}

std::string CommandLine::Choice(const char* name, const std::string& fallback,
                                const Arguments& choices) const {
  if (!Has(name)) return fallback;
  RequireChoice(std::string("--") + name, Value(name), "one of its values", choices);
  return Value(name);
}

Arguments CommandLine::List(const char* name) const {
  return Has(name) ? values_[name].as<Arguments>() : Arguments();
}

PluginRegistry CommandLine::MakeRegistry() const {
  const Arguments paths = List("plugin-path");
  return PluginRegistry({paths.begin(), paths.end()}, inspect_python_);
}

Config CommandLine::MakeConfig(const std::vector<Setting>& extra) const {
  return LoadConfig(Value("config", "default"), List("set"), MakeRegistry(), extra);
}

const std::atomic<int>& CatchStopSignals() {
  static std::atomic<int> caught = 0;
  struct sigaction action {};
  action.sa_handler = [](int signal) { caught = signal; };
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
  return caught;
}

}  // namespace flowslam
