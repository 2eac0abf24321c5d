// The part of libavdevice that OpenCV calls, for an FFmpeg that has no devices.
#include <errno.h>
#include <libavdevice/avdevice.h>

void avdevice_register_all(void) {}

int avdevice_list_input_sources(const AVInputFormat* device, const char* name,
                                AVDictionary* options, AVDeviceInfoList** list) {
  *list = NULL;
  return AVERROR(ENOSYS);
}

void avdevice_free_list_devices(AVDeviceInfoList** list) {}
