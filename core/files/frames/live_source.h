#pragma once

#include "frames/frame_source.h"

namespace flowslam {

/// The frames of a camera or a stream. A thread takes each as it arrives and keeps only the newest,
/// so a slow reader drops frames and never falls behind. The frames end with the stream, when none
/// has come for `options.stall_s`, or once `stop` is not 0.
std::unique_ptr<FrameSource> OpenLiveFrames(const Dataset& dataset, const InputOptions& options,
                                            const std::atomic<int>* stop);

}  // namespace flowslam
