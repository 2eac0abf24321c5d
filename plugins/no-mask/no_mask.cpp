#include "flowslam/masker.h"

namespace flowslam {

class NoMask : public Masker {
 public:
  MaskResult Mask(const MaskRequest& /*request*/) override { return {}; }
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::NoMask, "none", "1.0", "Adds nothing to a frame's own mask")
