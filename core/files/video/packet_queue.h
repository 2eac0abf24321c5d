#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <stop_token>

#include "video/picture.h"
#include "video/track.h"

namespace flowslam {

struct ReceivedPacket {
  Owned<AVPacket> packet;
  std::shared_ptr<const Track> track;  ///< Each connection has its own.
  Moment arrival;
  int skipped_before = 0;  ///< If this is not 0, it is a key frame.
};

/// A stream's packets on their way to the decoder. Each needs those before it, back to a key frame.
/// So a decoder that falls behind can catch up only there.
class PacketQueue {
 public:
  /// What comes before the first key frame of a connection is dropped.
  void Push(ReceivedPacket received);
  void Close();

  /// Waits for a packet. Nothing once the queue is closed and empty, or `closing` is requested.
  std::optional<ReceivedPacket> Pop(const std::stop_token& closing);

 private:
  void SkipWaiting();

  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<ReceivedPacket> waiting_;
  std::size_t waiting_bytes_ = 0;
  std::shared_ptr<const Track> track_;  ///< Of the latest key frame.
  bool awaits_key_frame_ = false;
  int skipped_ = 0;  ///< Since the latest packet that was kept.
  bool closed_ = false;
};

}  // namespace flowslam
