#pragma once

#include <thread>

#include "video/packet_queue.h"
#include "video/stream_address.h"

namespace flowslam {

/// Reads a stream on a thread of its own, so that a packet's arrival is known however slow the
/// decoder is. After an error it reads on, or connects again. What a server holds as a file or a
/// playlist is played at its own speed.
class PacketReceiver {
 public:
  struct Errors {
    int count = 0;
    std::string latest;
    bool cut_download = false;
  };

  /// Connects, or throws InputError. Any wait ends once `closing` is requested.
  PacketReceiver(StreamAddress address, std::stop_token closing);
  ~PacketReceiver();

  /// Nothing once the sender has closed the stream.
  std::optional<ReceivedPacket> Next() { return queue_.Pop(closing_); }
  Errors ErrorsSoFar() const;

 private:
  bool IsClosing() const { return destroyed_ || closing_.stop_requested(); }
  void SleepUntil(Moment moment) const;
  Owned<AVFormatContext> Connect();
  Owned<AVFormatContext> ConnectAgain();
  /// Returns whether the connection broke, and is worth opening again.
  bool ReadToTheEnd(AVFormatContext& format);
  void NoteError(int error, bool cut_download);

  const StreamAddress address_;
  const std::stop_token closing_;
  std::atomic<bool> destroyed_ = false;
  PacketQueue queue_;
  mutable std::mutex errors_mutex_;
  Errors errors_;
  std::jthread reader_;  ///< Last, so that it ends before the others are destroyed.
};

}  // namespace flowslam
