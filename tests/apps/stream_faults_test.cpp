// Streams that start badly, break or come too fast, on the loopback address.
#include <cstring>
#include <nlohmann/json.hpp>

#include "images/image_writing.h"
#include "study/process.h"
#include "tests/checks.h"
#include "tests/support/loopback.h"
#include "video/packet_queue.h"
#include "video/stream_decoder.h"

namespace flowslam::testing {

/// Every picture of a stream, with none dropped.
struct Received {
  explicit Received(const StreamAddress& address) {
    std::stop_source closing;
    const std::jthread deadline([&](const std::stop_token& done) {
      std::mutex mutex;
      std::unique_lock lock(mutex);
      std::condition_variable_any().wait_for(lock, done, std::chrono::seconds(30),
                                             [] { return false; });
      closing.request_stop();
    });
    const auto stream = OpenStreamPictures(address, /*deinterlace=*/true, closing.get_token());
    while (const auto picture = stream->Next()) {
      times.push_back(picture->time);
      count += 1 + picture->skipped_before;
    }
    notes = stream->Notes();
    CHECK_FALSE(closing.stop_requested());
  }

  std::vector<Nanoseconds> times;
  int count = 0;
  SourceNotes notes;
};

static std::string ClipAs(const std::string& name, const std::string& arguments) {
  const TemporaryFolder folder;
  return ReadBytes(Ffmpeg(
      fmt::format("-framerate 10 -i {}/image_0/%06d.png {}", ClipFolder().string(), arguments),
      folder / name));
}

/// The clip as a web camera sends it. One part may state a length that is too short.
static std::string MjpegParts(int bad_part = -1) {
  std::string parts;
  for (const Frame& frame : SharedClip().frames) {
    const std::string jpeg = EncodeImage(".jpg", frame.grey);
    parts += fmt::format("--b\r\nContent-Type: image/jpeg\r\nContent-Length: {}\r\n\r\n{}\r\n",
                         jpeg.size() - (frame.index == bad_part ? 5 : 0), jpeg);
  }
  return parts;
}

static const std::string kMjpegHeader =
    "HTTP/1.1 200 OK\r\nContent-Type: multipart/x-mixed-replace;boundary=b\r\n\r\n";

TEST_CASE("a stream is read on after a bad part") {
  const TextServer server({kMjpegHeader + MjpegParts(4)}, 1);
  const Received stream({"http://" + server.Address()});
  CHECK(stream.count >= kClipFrames - 1);
  CheckContains(stream.notes.warnings.at(0), {"failed once", "Invalid data"});
  CHECK(stream.notes.truncation.empty());
}

TEST_CASE("a stream that breaks is opened again, and its times go on") {
  const TextServer server(Words(2, kMjpegHeader + MjpegParts()), 1);
  const Received stream({"http://" + server.Address()});
  CHECK(stream.count == 2 * kClipFrames);
  CHECK(std::ranges::adjacent_find(stream.times, std::greater_equal()) == stream.times.end());
  CheckContains(stream.notes.warnings.at(0), {"failed once", "reset"});
}

TEST_CASE("a download that is cut is not complete") {
  const std::string video = ClipAs("clip.ts", "-c:v mpeg2video -q:v 2 -g 1");
  const TextServer server({fmt::format("HTTP/1.0 200 OK\r\nContent-Length: {}\r\n\r\n{}",
                                       video.size(), video.substr(0, video.size() * 3 / 4))},
                          0);
  const TemporaryFolder folder;
  const Outcome outcome =
      Flowslam({"run", "http://" + server.Address(), "--fov", "80", "--out", folder / "out"});
  CHECK(outcome.code == 1);
  CheckContains(outcome.err, {"broke off"});
  CHECK(ReadJson(folder / "out/summary.json").at("outcome") == "truncated");
}

TEST_CASE("a stream whose sound comes first is waited for") {
  // After a header of 13 bytes, FLV is a row of tags: a type, three bytes of size, three of time.
  const std::string whole = ClipAs("clip.flv", "-f lavfi -i sine=d=1 -c:v flv -g 6 -c:a aac");
  const auto number_at = [&](std::size_t at) {
    std::size_t number = 0;
    for (const unsigned char byte : whole.substr(at, 3)) number = number << 8U | byte;
    return number;
  };
  constexpr char kVideoTag = 9;
  std::string joined = whole.substr(0, 13);
  for (std::size_t at = 13; at < whole.size(); at += number_at(at + 1) + 15) {
    if (whole[at] != kVideoTag || number_at(at + 4) >= 600)
      joined += whole.substr(at, number_at(at + 1) + 15);
  }
  const TextServer server({joined}, 1);
  CHECK(Received({"tcp://" + server.Address()}).count == 4);
}

TEST_CASE("a stream that is joined between key frames has its pixels' shape") {
  const std::string whole = ClipAs("clip.ts",
                                   "-f lavfi -i sine=d=1 -vf scale=464:188,setsar=4/3 -c:v libx264 "
                                   "-pix_fmt yuv420p -g 7 -sc_threshold 0 -c:a aac");
  constexpr std::size_t kPacketBytes = 188;
  const TextServer server({whole.substr(10 * kPacketBytes)}, 1);
  CHECK(Received({"tcp://" + server.Address()}).notes.pixel_aspect == doctest::Approx(4.0 / 3));
}

TEST_CASE("bare pictures in a stream are timed by their arrival") {
  std::string pictures;
  for (const Frame& frame : SharedClip().frames) pictures += EncodeImage(".jpg", frame.grey);
  const TextServer server({pictures}, 3);
  const Received stream({"tcp://" + server.Address()});
  CHECK(stream.notes.times_source == "the frames' arrival");
  CHECK(stream.times.at(kClipFrames - 1) > 1e9);  // At 25 a second, they would end after 0.36 s.
}

TEST_CASE("a decoder that has fallen behind skips to a key frame, and the arrival is kept") {
  const Owned<AVFormatContext> format(avformat_alloc_context());
  const AVInputFormat input{};
  format->iformat = &input;
  const auto track =
      std::make_shared<const flowslam::Track>(*format, *avformat_new_stream(format.get(), nullptr));
  format->iformat = nullptr;
  PacketQueue queue;
  const auto moment_of = [](int index) { return Moment(std::chrono::milliseconds(40 * index)); };
  for (int index = 0; index < 25; ++index) {
    Owned<AVPacket> packet(av_packet_alloc());
    packet->flags = index % 10 == 2 ? AV_PKT_FLAG_KEY : 0;
    queue.Push({std::move(packet), track, moment_of(index)});
  }
  queue.Close();
  const ReceivedPacket first = queue.Pop({}).value();
  CHECK(first.arrival == moment_of(22));
  CHECK(first.skipped_before == 20);
  CHECK(queue.Pop({}).value().skipped_before == 0);
}

TEST_CASE("a stream's delay counts the wait for the decoder, and is warned of") {
  const TextServer server({ClipAs("clip.ts", "-c:v mpeg4 -g 100")}, 0);
  const std::stop_source closing;
  const auto stream =
      OpenStreamPictures({"tcp://" + server.Address()}, /*deinterlace=*/true, closing.get_token());
  REQUIRE(stream->Next());
  std::this_thread::sleep_for(std::chrono::seconds(3));
  CHECK(Moment::clock::now() - stream->Next().value().arrival.value() > std::chrono::seconds(1));
  CheckContains(stream->Notes().warnings.at(0), {"decoding fell behind"});
}

TEST_CASE("a stream's certificate is checked, unless that is waived") {
  const TemporaryFolder folder;
  Written(folder / "clip.ts", ClipAs("clip.ts", "-c:v mpeg2video"));
  for (const auto& [name, is_own] :
       {std::pair("IP:127.0.0.1", true), {"DNS:other.invalid", false}}) {
    Shell(folder / "", fmt::format("openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out "
                                   "cert.pem -subj /CN=camera -addext subjectAltName={} 2>log",
                                   name));
    const int port = SilentServer().port;
    const Process server({"/bin/sh", "-c",
                          fmt::format("cd {} && exec openssl s_server -quiet -WWW -key key.pem "
                                      "-cert cert.pem -accept 127.0.0.1:{}",
                                      (folder / "").string(), port)});
    WaitForListener(port);
    const std::string url = fmt::format("https://127.0.0.1:{}/clip.ts", port);
    const auto opening = [](const StreamAddress& address) {
      return Refusal([&] { OpenStreamPictures(address, /*deinterlace=*/true, {}); });
    };
    CheckContains(opening({url}), {"certificate", "input.check_certificate=false"});
    CheckContains(opening({fmt::format("rtsps://127.0.0.1:{}/main", port)}), {"certificate"});
    CHECK(opening({url, false}) == "accepted");
    // On OpenSSL, FFmpeg does not ask whom the certificate at a numeric address is for.
    const bool on_openssl = std::strstr(avformat_configuration(), "--enable-openssl") != nullptr;
    CHECK((opening({url, true, folder / "cert.pem"}) == "accepted") == (is_own || on_openssl));
    if (is_own) continue;
    // Another's certificate is refused even if the system's authorities vouch for it.
    CheckContains(Flowslam({"run", url, "--fov", "60", "--out", folder / "out"},
                           fmt::format("export SSL_CERT_FILE={};", (folder / "cert.pem").string()))
                      .err,
                  {"input.check_certificate=false"});
    const std::string by_name = fmt::format("https://localhost:{}/clip.ts", port);
    CheckContains(opening({by_name, true, folder / "cert.pem"}), {"certificate"});
  }
}

TEST_CASE("a camera is asked for its quickest mode, or for the one that is set") {
  const TemporaryFolder folder;
  const auto run = [&](const Words& settings) {
    return Flowslam(Words{"run", "/dev/video-stand-in", "--fov", "60", "--frames", ":8", "--force",
                          "--out", folder / "out"} +
                        settings,
                    fmt::format("export LD_PRELOAD={} ASAN_OPTIONS=verify_asan_link_order=0;",
                                Fixture("camera-stand-in")));
  };
  CheckContains(run({}).out, {"YUYV of 640x480 at 30 a second", "(complete)", " 0 skipped"});
  const Words large{"--set", "input.capture_size=1280x720"};
  CheckContains(run(large).out, {"MJPG of 1280x720 at 30 a second", " 0 skipped"});
  CheckContains(run(large + Words{"--set", "input.capture_format=yuyv"}).out,
                {"YUYV of 1280x720 at 10 a second"});
  CheckContains(run({"--set", "input.capture_fps=5"}).out, {"YUYV of 640x480 at 5 a second"});
  CheckContains(run({"--set", "input.capture_format=H264"}).err,
                {"no format 'H264'", "MJPG, YUYV"});
}

}  // namespace flowslam::testing
