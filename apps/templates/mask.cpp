#include <flowslam/masker.h>

#include <opencv2/core.hpp>

/// Leaves out what is overexposed, since the rim of a glare moves with the light.
class MyMask : public flowslam::Masker {
 public:
  struct Options {
    int brightest = 250;

    void Declare(flowslam::ParameterList& list) {
      list.Add("brightest", brightest, {0, 255}, "Pixels above this grey level are left out");
    }
  };

  explicit MyMask(Options options) : options_(options) {}

  flowslam::MaskResult Mask(const flowslam::MaskRequest& request) override {
    return {cv::Mat1b(request.frame.grey <= options_.brightest)};  // Zero is ignored.
  }

 private:
  Options options_;
};

FLOWSLAM_PLUGIN(MyMask, "@NAME@", "0.1", "Leaves out what is overexposed")
