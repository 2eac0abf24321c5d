#pragma once

#include <tbb/global_control.h>

#include <atomic>
#include <boost/program_options.hpp>
#include <optional>

#include "core/config/layers.h"

namespace flowslam {

using Arguments = std::vector<std::string>;

// The subcommands. Each returns the exit code.
int AblateCommand(const Arguments& arguments);
int DemoCommand(const Arguments& arguments);
int EvalCommand(const Arguments& arguments);
int FlowCommand(const Arguments& arguments);
int GraphCommand(const Arguments& arguments);
int PluginsCommand(const Arguments& arguments);
int RunCommand(const Arguments& arguments);
int SimulateCommand(const Arguments& arguments);

/// The arguments of one subcommand.
class CommandLine {
 public:
  /// `operands` are the names of the positional arguments. One in [brackets] is optional.
  CommandLine(std::string command, std::vector<std::string> operands, std::string summary);

  void AddFlag(const char* name, const char* help);
  void AddValue(const char* name, const char* value_name, const char* help);
  void AddList(const char* name, const char* value_name, const char* help);
  void AddPluginPath();
  void AddThreads();
  /// --config, --set, --plugin-path and --threads.
  void AddConfigOptions();

  /// Returns false if it printed the help instead. Throws InputError.
  bool Parse(const Arguments& arguments);

  bool Has(const char* name) const { return values_.count(name) > 0; }
  std::string Value(const char* name, const std::string& fallback = "") const;
  std::string Required(const char* name) const;
  int Count(const char* name, int fallback, int most) const;
  double Number(const char* name, double fallback, Range range) const;
  std::string Choice(const char* name, const std::string& fallback, const Arguments& choices) const;
  Arguments List(const char* name) const;
  std::string Operand(std::size_t index) const {
    return index < given_.size() ? given_[index] : "";
  }

  std::vector<std::filesystem::path> PluginPaths() const;
  /// From --config and --set, and then `extra`.
  Config MakeConfig(const Layer& extra = {}) const;

 private:
  [[noreturn]] void Refuse(const std::string& cause) const;

  std::string command_;
  std::vector<std::string> operands_;
  std::string summary_;
  boost::program_options::options_description options_;
  boost::program_options::variables_map values_;
  Arguments given_;
  std::optional<tbb::global_control> thread_limit_;
};

/// From now on, SIGINT and SIGTERM are only noted here.
const std::atomic<int>& CatchStopSignals();

}  // namespace flowslam
