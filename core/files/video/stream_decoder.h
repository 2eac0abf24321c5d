#pragma once

#include <memory>
#include <stop_token>

#include "video/picture.h"
#include "video/stream_address.h"

namespace flowslam {

/// The pictures of a stream, from its next key frame on. Throws InputError. Any wait ends once
/// `closing` is requested. Another thread may ask for its notes.
std::unique_ptr<LivePictures> OpenStreamPictures(const StreamAddress& address, bool deinterlace,
                                                 const std::stop_token& closing);

}  // namespace flowslam
