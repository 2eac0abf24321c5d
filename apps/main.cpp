#include "flowslam/command.h"

int main(int argc, char** argv) { return flowslam::RunCommandLine({argv + 1, argv + argc}); }
