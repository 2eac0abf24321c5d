#pragma once

#include <tbb/global_control.h>

#include <atomic>
#include <boost/program_options.hpp>
#include <optional>

#include "flowslam/command.h"
#include "flowslam/settings.h"

namespace flowslam {

using Arguments = std::vector<std::string>;

struct Invocation {
  Arguments arguments;
  const Host& host;

  /// For the subcommand that the first argument names.
  Invocation Rest() const { return {{arguments.begin() + 1, arguments.end()}, host}; }
};

// The subcommands. Each returns the exit code.
int AblateCommand(const Invocation& invocation);
int DemoCommand(const Invocation& invocation);
int EvalCommand(const Invocation& invocation);
int FlowCommand(const Invocation& invocation);
int GraphCommand(const Invocation& invocation);
int PluginsCommand(const Invocation& invocation);
int RunCommand(const Invocation& invocation);
int SimulateCommand(const Invocation& invocation);

/// The arguments of one subcommand.
class CommandLine {
 public:
  /// `operands` are the names of the positional arguments. One in [brackets] is optional, and the
  /// last may be [SEVERAL...].
  CommandLine(std::string command, std::vector<std::string> operands, std::string summary);

  void AddFlag(const char* name, const char* help);
  void AddValue(const char* name, const char* value_name, const char* help);
  void AddList(const char* name, const char* value_name, const char* help);
  /// An option that takes the next argument as its value only if that has this extension.
  void AddOptionalFile(const char* name, const std::string& extension, const char* help);
  void AddPluginPath();
  void AddThreads();
  /// --config, --set, --plugin-path and --threads.
  void AddConfigOptions();

  /// Returns false if it printed the help instead. Throws InputError.
  bool Parse(const Invocation& invocation);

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

  /// With the plugins of --plugin-path.
  PluginRegistry MakeRegistry() const;
  /// From --config and --set, and then `extra`.
  Config MakeConfig(const std::vector<Setting>& extra = {}) const;

 private:
  [[noreturn]] void Refuse(const std::string& cause) const;
  std::vector<boost::program_options::option> TakeOptionWithoutFile(Arguments& rest) const;

  std::string command_;
  std::vector<std::string> operands_;
  std::string summary_;
  boost::program_options::options_description options_;
  boost::program_options::variables_map values_;
  std::map<std::string, std::string> optional_extensions_;  ///< By the option, with its dashes.
  Arguments given_;
  PythonInspector inspect_python_;
  std::optional<tbb::global_control> thread_limit_;
};

/// From now on, SIGINT and SIGTERM are only noted here.
const std::atomic<int>& CatchStopSignals();

}  // namespace flowslam
