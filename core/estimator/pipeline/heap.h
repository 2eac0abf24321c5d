#pragma once

namespace flowslam {

/// Every frame frees buffers of megabytes that the next one needs. After this call glibc keeps them
/// in the heap, where they cost no page faults. A program that has tuned malloc itself is left
/// alone.
void KeepFreedBuffersInHeap();

}  // namespace flowslam
