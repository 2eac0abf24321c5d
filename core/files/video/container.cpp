#include "video/container.h"

#include <fmt/ranges.h>
#include <netdb.h>

#include <cstring>
#include <span>

#include "flowslam/error.h"
#include "images/image_file.h"
#include "text/url.h"

namespace flowslam {
namespace {

constexpr std::array kStreamSchemes{"rtsp", "rtsps", "rtmp", "rtmps", "rtp",
                                    "srt",  "udp",   "tcp",  "http",  "https"};

struct FfmpegOptions {
  FfmpegOptions(std::initializer_list<std::pair<const char*, const char*>> entries) {
    for (const auto& [key, value] : entries) av_dict_set(&dictionary, key, value, 0);
  }
  FfmpegOptions(const FfmpegOptions&) = delete;
  FfmpegOptions& operator=(const FfmpegOptions&) = delete;
  ~FfmpegOptions() { av_dict_free(&dictionary); }

  AVDictionary* dictionary = nullptr;
};

/// Opens `url` into `format`, or returns FFmpeg's error. `name` is for messages.
int OpenContainer(Owned<AVFormatContext>& format, const std::string& url, const std::string& name,
                  FfmpegOptions& options) {
  AVFormatContext* opened = format.release();
  const int error = avformat_open_input(&opened, url.c_str(), nullptr, &options.dictionary);
  format.reset(opened);
  if (!format) return error;
  // Pictures that are timed by their arrival must not be held back to be studied.
  constexpr int kLeastProbeBytes = 32;
  if (!url.starts_with("file:") && !HasTimes(*format->iformat))
    format->probesize = kLeastProbeBytes;
  // Looking into the streams decodes a picture, so a size that the header gives is checked first,
  // and the decoders are told the limit.
  std::vector<AVDictionary*> limits(format->nb_streams);
  for (const AVStream* stream : std::span(format->streams, format->nb_streams)) {
    RequireImageWithinLimit(name, stream->codecpar->width, stream->codecpar->height);
  }
  for (AVDictionary*& limit : limits) av_dict_set_int(&limit, "max_pixels", kMaxImagePixels, 0);
  const int status =
      avformat_find_stream_info(format.get(), limits.empty() ? nullptr : limits.data());
  for (AVDictionary*& limit : limits) av_dict_free(&limit);
  return status;
}

/// The system's own authorities. A wheel's OpenSSL would look for them where it was built.
std::filesystem::path SystemsCertificates() {
  if (const char* chosen = std::getenv("SSL_CERT_FILE")) return chosen;
  for (const char* file : {"/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt",
                           "/etc/ssl/ca-bundle.pem"}) {
    if (std::error_code error; std::filesystem::exists(file, error)) return file;
  }
  return {};
}

struct Server {
  std::string host;
  int port = -1;
};

Server ServerOf(const std::string& url) {
  std::array<char, 1024> host{};
  int port = -1;
  av_url_split(nullptr, 0, nullptr, 0, host.data(), host.size(), &port, nullptr, 0, url.c_str());
  return {host.data(), port};
}

/// On OpenSSL, FFmpeg does not ask whom a certificate is for if the host is given by its number.
bool ChecksOwnerOfCertificate(const std::string& url) {
  if (std::strstr(avformat_configuration(), "--enable-openssl") == nullptr) return true;
  const addrinfo only_numbers{.ai_flags = AI_NUMERICHOST};
  addrinfo* number = nullptr;
  if (getaddrinfo(ServerOf(url).host.c_str(), nullptr, &only_numbers, &number) != 0) return true;
  freeaddrinfo(number);
  return false;
}

std::filesystem::path CertificatesToTrust(const StreamAddress& address, const std::string& url) {
  if (!address.certificates.empty()) return address.certificates;
  // The authorities vouch for anyone's own name, so without that check they prove nothing.
  return ChecksOwnerOfCertificate(url) ? SystemsCertificates() : "/dev/null";
}

void AskForCertificateCheck(const StreamAddress& address, const std::string& url,
                            AVDictionary** options) {
  av_dict_set_int(options, "tls_verify", static_cast<int>(address.check_certificate), 0);
  if (!address.check_certificate) return;
  const std::filesystem::path file = CertificatesToTrust(address, url);
  if (!file.empty()) av_dict_set(options, "ca_file", file.c_str(), 0);
}

/// A playlist does not pass those options on to its parts, so every connection is opened here.
int OpenConnection(AVFormatContext* format, AVIOContext** bytes, const char* url, int flags,
                   AVDictionary** given) {
  FfmpegOptions own{};
  AVDictionary** options = given != nullptr ? given : &own.dictionary;
  AskForCertificateCheck(*static_cast<const StreamAddress*>(format->opaque), url, options);
  av_dict_set(options, "protocol_whitelist", format->protocol_whitelist, 0);
  return avio_open2(bytes, url, flags, &format->interrupt_callback, options);
}

/// Nor does RTSP pass them on, so its server first shows its certificate on another connection.
int CheckRtspCertificate(const StreamAddress& address, const AVIOInterruptCB& interrupt) {
  constexpr int kDefaultPort = 322;
  const auto [name, port] = ServerOf(address.url);
  const std::string url =
      fmt::format("tls://{}:{}", name.find(':') == std::string::npos ? name : "[" + name + "]",
                  port < 0 ? kDefaultPort : port);
  FfmpegOptions options{};
  AskForCertificateCheck(address, url, &options.dictionary);
  AVIOContext* bytes = nullptr;
  const int error =
      avio_open2(&bytes, url.c_str(), AVIO_FLAG_READ, &interrupt, &options.dictionary);
  avio_closep(&bytes);
  return error;
}

void RequireUsableAddress(const StreamAddress& address) {
  const std::string name = WithoutPassword(address.url);
  const std::string hint = HasUnescapedPassword(address.url)
                               ? "in a password, write / as %2F, ? as %3F and # as %23"
                               : "";
  if (std::ranges::count(kStreamSchemes, UrlScheme(address.url)) == 0) {
    throw InputError(fmt::format("{} is no stream; name a file by its path, or use one of: {}{}",
                                 name, fmt::join(kStreamSchemes, ", "),
                                 hint.empty() ? "" : ". And " + hint));
  }
  // FFmpeg would take the user's name for the host, and send the rest of the password there.
  if (!hint.empty()) throw InputError(fmt::format("{} names no host; {}", name, hint));
  if (std::error_code error; !address.certificates.empty() &&
                             !std::filesystem::is_regular_file(address.certificates, error)) {
    throw InputError(fmt::format("input.certificates: there is no file {}; name a PEM file",
                                 address.certificates.string()));
  }
}

[[noreturn]] void RefuseStream(const StreamAddress& address, int error) {
  // This is all that FFmpeg says of a certificate that it does not trust.
  const bool may_be_certificate =
      error == AVERROR(EIO) && address.check_certificate && UrlScheme(address.url).ends_with('s');
  throw InputError(fmt::format(
      "cannot open the stream {}: {}; {}", WithoutPassword(address.url), DescribeFfmpegError(error),
      may_be_certificate
          ? "its certificate is probably not trusted, or is for another name. If the camera signs "
            "its own, name it with --set input.certificates=FILE, or waive the check with --set "
            "input.check_certificate=false"
          : "check that ffplay shows it"));
}

}  // namespace

// A reader of bare pictures is known by its option for the frame rate that it assumes.
bool HasTimes(const AVInputFormat& format) {
  const AVClass* options = format.priv_class;
  const bool assumes_rate =
      options != nullptr && av_opt_find(static_cast<void*>(&options), "framerate", nullptr, 0,
                                        AV_OPT_SEARCH_FAKE_OBJ) != nullptr;
  return (format.flags & AVFMT_NOTIMESTAMPS) == 0 && !assumes_rate;
}

void RefuseAsNoVideo(const std::filesystem::path& file) {
  throw InputError(fmt::format(
      "{} is not a video, or is truncated before its index; check that it plays, or copy it again",
      file.string()));
}

Owned<AVFormatContext> OpenVideoFile(const std::filesystem::path& file) {
  Owned<AVFormatContext> format;
  FfmpegOptions options{{"protocol_whitelist", "file"}};
  if (OpenContainer(format, "file:" + file.string(), file, options) < 0) RefuseAsNoVideo(file);
  return format;
}

Owned<AVFormatContext> OpenStream(const StreamAddress& address, AVIOInterruptCB interrupt) {
  RequireUsableAddress(address);
  avformat_network_init();
  const std::string scheme = UrlScheme(address.url);
  if (scheme == "rtsps" && address.check_certificate) {
    if (const int error = CheckRtspCertificate(address, interrupt); error < 0)
      RefuseStream(address, error);
  }
  Owned<AVFormatContext> format(avformat_alloc_context());
  format->interrupt_callback = interrupt;
  format->opaque = const_cast<StreamAddress*>(&address);
  format->io_open = OpenConnection;
  const std::string protocols = fmt::format("{},tls,crypto", fmt::join(kStreamSchemes, ","));
  FfmpegOptions options{{"protocol_whitelist", protocols.c_str()},
                        // Frames pile up while FFmpeg studies the stream.
                        {"analyzeduration", "100000"},
                        {"fpsprobesize", "0"},
                        {"formatprobesize", "65536"},
                        // Unlike UDP, TCP loses no part of a picture.
                        {"rtsp_flags", "prefer_tcp"}};
  AskForCertificateCheck(address, address.url, &options.dictionary);
  const int error = OpenContainer(format, scheme + address.url.substr(scheme.size()),
                                  WithoutPassword(address.url), options);
  if (error < 0) RefuseStream(address, error);
  return format;
}

}  // namespace flowslam
