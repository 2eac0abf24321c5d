#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <opencv2/core/utility.hpp>

int main(int argc, char** argv) {
#ifdef __SANITIZE_THREAD__
  // OpenCV is not instrumented, so its own loops must stay on the thread that calls them.
  cv::setNumThreads(0);
#endif
  return doctest::Context(argc, argv).run();
}
