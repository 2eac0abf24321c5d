#include "flowslam/ffmpeg_log.h"

#include "video/ffmpeg.h"

namespace flowslam {

void QuietenFfmpeg() { av_log_set_level(AV_LOG_FATAL); }

KeptFfmpegLogLevel::KeptFfmpegLogLevel() : level_(av_log_get_level()) {}
KeptFfmpegLogLevel::~KeptFfmpegLogLevel() { av_log_set_level(level_); }

}  // namespace flowslam
