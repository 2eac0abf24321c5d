#pragma once

#include "command_line.h"

namespace flowslam {

int PluginsList(const Invocation& invocation);
int PluginsShow(const Invocation& invocation);
int PluginsReference(const Invocation& invocation);
int PluginsNew(const Invocation& invocation);
int PluginsCheck(const Invocation& invocation);

}  // namespace flowslam
