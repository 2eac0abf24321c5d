#pragma once

#include "apps/command_line.h"

namespace flowslam {

int PluginsList(const Arguments& arguments);
int PluginsShow(const Arguments& arguments);
int PluginsReference(const Arguments& arguments);
int PluginsNew(const Arguments& arguments);
int PluginsCheck(const Arguments& arguments);

}  // namespace flowslam
