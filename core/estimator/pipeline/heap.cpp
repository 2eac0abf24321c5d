#include "pipeline/heap.h"

#include <cstdlib>

namespace flowslam {

// glibc adapts to the largest block of up to 32 MB that was ever freed: smaller ones then come from
// the heap, and twice its size may lie free there. See M_MMAP_THRESHOLD in mallopt(3).
void KeepFreedBuffersInHeap() {
  void* volatile block = std::malloc(31 << 20);  // Volatile, or the compiler would drop both calls.
  std::free(block);
}

}  // namespace flowslam
