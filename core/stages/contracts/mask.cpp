#include "contracts/mask.h"

#include "contracts/rules.h"

namespace flowslam::checked {
namespace {

void CheckResult(const MaskRequest& request, const MaskResult& result) {
  if (!result.mask.empty()) RequireSize("the mask", result.mask.size(), request.frame.grey.size());
}

}  // namespace

MaskResult Mask(Stages& stages, const MaskRequest& request) {
  return stages.CallChecked(AtFrame(request.frame.index), &Masker::Mask, request, CheckResult);
}

}  // namespace flowslam::checked
