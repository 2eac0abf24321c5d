#include "cbor_check.h"

#include <vector>

namespace flowslam::loop_closing {

// An item starts with three bits for its type, and five for a number or for how many bytes hold it.
bool IsModestCbor(std::span<const std::uint8_t> bytes) {
  enum Type { kBytes = 2, kText, kList, kMap, kTag };
  constexpr unsigned kNumberFollows = 24;
  constexpr std::size_t kMaxDepth = 8;
  std::size_t items_allowed = 16 + bytes.size() / 16;
  std::vector<std::uint64_t> items_due{1};  // At each depth.
  while (!items_due.empty()) {
    if (bytes.empty() || items_allowed-- == 0 || items_due.size() > kMaxDepth) return false;
    const unsigned type = bytes[0] >> 5U;
    std::uint64_t number = bytes[0] & 31U;
    const std::size_t width = number < kNumberFollows ? 0 : 1U << (number - kNumberFollows);
    if (type == kTag || width > sizeof number || width >= bytes.size()) return false;
    if (width > 0) number = 0;
    for (const std::uint8_t byte : bytes.subspan(1, width)) number = number << 8U | byte;
    bytes = bytes.subspan(1 + width);

    --items_due.back();
    if (type >= kBytes && type <= kMap && number > bytes.size()) return false;
    if (type == kBytes || type == kText) bytes = bytes.subspan(number);
    if (type == kList || type == kMap) items_due.push_back(type == kMap ? 2 * number : number);
    while (!items_due.empty() && items_due.back() == 0) items_due.pop_back();
  }
  return bytes.empty();
}

}  // namespace flowslam::loop_closing
