#pragma once

#include "video/picture.h"
#include "video/track.h"

namespace flowslam {

/// Turns an unbroken run of a track's packets into pictures.
class TrackDecoder {
 public:
  struct Options {
    bool deinterlace = true;
    bool is_live = false;
  };
  /// Gives nothing after the last packet.
  using Packets = std::function<Owned<AVPacket>()>;

  /// Throws InputError, which starts with `name`.
  TrackDecoder(std::shared_ptr<const Track> track, const std::string& name, Options options);

  /// The picture has no time yet.
  std::optional<Picture> Next(const Packets& packets);

  // These three are of the latest picture.
  std::optional<double> StampS() const;
  double PixelAspect() const;
  /// The usual time between pictures, by the container or else by the codec's header. 0 if neither
  /// says.
  double PeriodS() const;

 private:
  Picture TakePicture();

  std::shared_ptr<const Track> track_;
  Options options_;
  Owned<AVCodecContext> codec_;
  std::shared_ptr<AVFrame> frame_;
  std::shared_ptr<Owned<SwsContext>> converter_ = std::make_shared<Owned<SwsContext>>();
  Orientation orientation_;
  bool packets_ended_ = false;
};

}  // namespace flowslam
