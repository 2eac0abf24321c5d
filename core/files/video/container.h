// Opens files and streams. A file never opens a URL, not even one that a playlist names, and a
// stream never opens a file.
#pragma once

#include "video/ffmpeg.h"
#include "video/stream_address.h"

namespace flowslam {

/// False for a format of bare pictures, for which FFmpeg makes times up.
bool HasTimes(const AVInputFormat& format);

[[noreturn]] void RefuseAsNoVideo(const std::filesystem::path& file);

/// Both throw InputError. The address must outlive the stream.
Owned<AVFormatContext> OpenVideoFile(const std::filesystem::path& file);
Owned<AVFormatContext> OpenStream(const StreamAddress& address, AVIOInterruptCB interrupt);

}  // namespace flowslam
