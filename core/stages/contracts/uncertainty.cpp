#include "contracts/uncertainty.h"
#include <fmt/format.h>
#include "contracts/rules.h"

namespace flowslam::checked {
namespace {

void CheckResult(const UncertaintyRequest& request, const UncertaintyResult& result) {
  RequireSize("the information", result.information.size(), request.grid.Size());
  RequireFinite("the information", AllFinite(result.information));
  for (int row = 0; row < request.grid.rows; ++row) {
    for (int col = 0; col < request.grid.cols; ++col) {
      const Eigen::Matrix2d information = SymmetricMatrix(result.information(row, col));
      if (information(0, 0) > 0 && information.determinant() > 0) continue;
      throw ContractViolation("positive-definite",
                              fmt::format("the information at node ({}, {}) is not", col, row));
    }
  }
}

}  // namespace

UncertaintyResult Uncertainty(Stages& stages, const UncertaintyRequest& request) {
  return stages.Guard<UncertaintyModel>(
      AtFrame(request.second.index), [&](UncertaintyModel& plugin) {
        UncertaintyResult result = plugin.Estimate(request);
        CheckResult(request, result);
        result.information = result.information.clone();  // The plugin may fill its buffer again.
        return result;
      });
}

}  // namespace flowslam::checked
