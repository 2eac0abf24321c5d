#include <fmt/format.h>

#include "flowslam/suggestion.h"
#include "plugins_commands.h"

namespace flowslam {

int PluginsCommand(const Invocation& invocation) {
  const Arguments& arguments = invocation.arguments;
  if (arguments.empty() || arguments[0] == "--help" || arguments[0] == "-h") {
    fmt::print(arguments.empty() ? stderr : stdout,
               "Usage: flowslam plugins ACTION\n\n"
               "  list           Every plugin found, and every library that is none\n"
               "  show NAME      A plugin's parameters\n"
               "  reference      All parameters, as Markdown\n"
               "  new KIND NAME  Write a working plugin to ./NAME\n"
               "  check PLUGIN   Run the conformance suite of its interface\n");
    return arguments.empty() ? 2 : 0;
  }
  const std::map<std::string, int (*)(const Invocation&)> actions{{"list", PluginsList},
                                                                  {"show", PluginsShow},
                                                                  {"reference", PluginsReference},
                                                                  {"new", PluginsNew},
                                                                  {"check", PluginsCheck}};
  RequireChoice("plugins", arguments[0], "an action",
                {"list", "show", "reference", "new", "check"});
  return actions.at(arguments[0])(invocation.Rest());
}

}  // namespace flowslam
