#include "video/packet_queue.h"

#include <utility>

namespace flowslam {

void PacketQueue::Push(ReceivedPacket received) {
  // A shorter wait is the network's jitter, or one slow picture.
  constexpr std::chrono::milliseconds kLongestWait(250);
  constexpr std::size_t kMostBytes = 128 << 20;
  const std::scoped_lock lock(mutex_);
  if ((received.packet->flags & AV_PKT_FLAG_KEY) != 0) {
    if (!waiting_.empty() && received.arrival - waiting_.front().arrival > kLongestWait)
      SkipWaiting();
    track_ = received.track;
    awaits_key_frame_ = false;
  }
  if (received.track != track_) return;
  if (waiting_bytes_ > kMostBytes) {
    SkipWaiting();
    awaits_key_frame_ = true;
  }
  if (awaits_key_frame_) {
    ++skipped_;
    return;
  }
  received.skipped_before = std::exchange(skipped_, 0);
  waiting_bytes_ += received.packet->size + sizeof(AVPacket);
  waiting_.push_back(std::move(received));
  changed_.notify_one();
}

void PacketQueue::SkipWaiting() {
  for (const ReceivedPacket& each : waiting_) skipped_ += 1 + each.skipped_before;
  waiting_.clear();
  waiting_bytes_ = 0;
}

void PacketQueue::Close() {
  const std::scoped_lock lock(mutex_);
  closed_ = true;
  changed_.notify_one();
}

std::optional<ReceivedPacket> PacketQueue::Pop(const std::stop_token& closing) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, closing, [&] { return closed_ || !waiting_.empty(); });
  if (waiting_.empty() || closing.stop_requested()) return {};
  ReceivedPacket first = std::move(waiting_.front());
  waiting_.pop_front();
  waiting_bytes_ -= first.packet->size + sizeof(AVPacket);
  return first;
}

}  // namespace flowslam
