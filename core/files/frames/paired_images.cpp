#include "frames/paired_images.h"

#include <fmt/format.h>

#include <map>

#include "datasets/frame_list.h"
#include "flowslam/files.h"
#include "flowslam/statistics.h"
#include "images/image_file.h"
#include "video/video_decoder.h"

namespace flowslam {

namespace fs = std::filesystem;

namespace {

/// Further apart than this, or than half the time between two images, they are of other moments.
constexpr Nanoseconds kLongestGap = 20'000'000;

/// The other sensor's files. Their times are empty unless a list or their names give them.
Dataset ListPairedFiles(const fs::path& source, InputOptions options, const Dataset& input) {
  Dataset other{input.layout, source};
  const fs::path list_beside = source.parent_path() / (source.filename().string() + ".txt");
  if (!fs::is_directory(source)) {
    const fs::path data = source.parent_path() / "data";
    ReadImageList(source, fs::is_directory(data) ? data : source.parent_path(), options, other);
  } else if (fs::is_regular_file(source / "data.csv")) {
    ReadImageList(source / "data.csv", source / "data", options, other);
  } else if (fs::is_regular_file(list_beside)) {
    ReadImageList(list_beside, source.parent_path(), options, other);
  } else {
    const fs::path folder = fs::is_directory(source / "data") ? source / "data" : source;
    ListImages(folder, options, other);
    if (other.images.empty()) other.images = ListFiles(folder, {".pfm"});
    options.time_unit = "auto";
    TimeImages({}, options, other);
    if (other.time_unit.name.empty()) other.times.clear();
  }
  return other;
}

std::string StemOf(const fs::path& file) { return file.stem(); }

/// The last of the longest runs of digits in a file's name, without its leading zeros.
std::string NumberOf(const fs::path& file) {
  std::string longest;
  std::string run;
  for (const char letter : StemOf(file) + '.') {
    if (letter >= '0' && letter <= '9') {
      run += letter;
    } else if (const std::string ended = std::exchange(run, ""); ended.size() >= longest.size()) {
      longest = ended;
    }
  }
  return longest.empty()
             ? StemOf(file)
             : longest.substr(std::min(longest.find_first_not_of('0'), longest.size() - 1));
}

/// The place of a frame's partner among the other files, or -1.
using Pairing = std::function<int(int index, Nanoseconds time)>;

Pairing ByKey(std::string (*key_of)(const fs::path&), const Dataset& input, const Dataset& other) {
  std::map<std::string, int> places;
  for (int i = 0; i < std::ssize(other.images); ++i) places[key_of(other.images[i])] = i;
  std::vector<int> partners;
  for (const fs::path& image : input.images) {
    const auto found = places.find(key_of(image));
    partners.push_back(
        found == places.end() || places.size() < other.images.size() ? -1 : found->second);
  }
  return [partners](int index, Nanoseconds /*time*/) { return partners[index]; };
}

Pairing ByTime(const Dataset& other) {
  std::map<Nanoseconds, int> places;
  std::vector<double> intervals;
  for (int i = 0; i < std::ssize(other.times); ++i) {
    places[other.times[i]] = i;
    if (i > 0)
      intervals.push_back(
          std::abs(static_cast<double>(other.times[i]) - static_cast<double>(other.times[i - 1])));
  }
  const auto reach = static_cast<Nanoseconds>(
      std::min<double>(kLongestGap, intervals.empty() ? INFINITY : Median(intervals) / 2));
  return [places, reach](int /*index*/, Nanoseconds time) {
    std::pair<Nanoseconds, int> best(reach + 1, -1);
    for (auto near = places.lower_bound(time - reach);
         near != places.end() && near->first <= time + reach; ++near)
      best = std::min(best, {std::abs(near->first - time), near->second});
    return best.second;
  };
}

std::optional<Pairing> ChoosePairing(const Dataset& input, const Dataset& other) {
  const Pairing by_place = [count = std::ssize(other.images)](int index, Nanoseconds /*time*/) {
    return index < count ? index : -1;
  };
  // A video's and a bag's frames have no names, and their times are not known yet.
  if (input.images.empty()) return other.times.empty() ? by_place : ByTime(other);
  for (const Pairing& pairing :
       {ByKey(StemOf, input, other), ByTime(other), ByKey(NumberOf, input, other)}) {
    std::size_t paired = 0;
    for (int i = 0; i < std::ssize(input.images); ++i)
      paired += static_cast<std::size_t>(pairing(i, input.times[i]) >= 0);
    if (2 * paired >= std::min(input.images.size(), other.images.size())) return pairing;
  }
  if (other.times.empty() && other.images.size() == input.images.size()) return by_place;
  return {};
}

}  // namespace

PairedImages PairFiles(const fs::path& source, const char* flag, const Dataset& input,
                       const InputOptions& options) {
  if (std::error_code error; !fs::exists(source, error))
    throw InputError(fmt::format("{} {}: there is no such file or folder; check the path", flag,
                                 source.string()));
  const Dataset other =
      ListPairedFiles(source.has_filename() ? source : source.parent_path(), options, input);
  if (other.images.empty())
    throw InputError(
        fmt::format("{} {}: it holds no images; name the folder that does", flag, source.string()));
  const std::optional<Pairing> pairing = ChoosePairing(input, other);
  if (!pairing) {
    throw InputError(fmt::format(
        "{} {}: its {} images have neither the names nor the times of the {} frames; name each as "
        "its frame, or list them with their times on the frames' clock",
        flag, source.string(), other.images.size(), input.images.size()));
  }
  return [partner = *pairing, images = other.images](const RawFrame& frame) {
    const int place = partner(frame.index, frame.time);
    return place < 0 ? cv::Mat() : DecodeImage(images[place]);
  };
}

PairedImages PairMessages(const Bag& bag, BagImageDecoder decode) {
  const auto decoded = [decode, topic = bag.topic](const BagImage& message, const RawFrame& frame) {
    return decode(message, fmt::format("the message of {} beside frame {}", topic, frame.index));
  };
  if (bag.is_live) {
    return [present = bag.read_from_start(), decoded](const RawFrame& frame) {
      const std::optional<BagImage> message = present();
      return message ? decoded(*message, frame) : cv::Mat();
    };
  }
  struct Reader {
    BagCursor next;
    std::optional<BagImage> nearest = next();
    std::optional<BagImage> after = next();
  };
  return [reader = std::make_shared<Reader>(Reader{bag.read_from_start()}),
          decoded](const RawFrame& frame) {
    const auto gap = [&](const std::optional<BagImage>& message) {
      return message ? std::abs(message->time + frame.time_shift - frame.time)
                     : std::numeric_limits<Nanoseconds>::max();
    };
    try {
      while (reader->after && gap(reader->after) <= gap(reader->nearest))
        reader->nearest = std::exchange(reader->after, reader->next());
    } catch (const InputError&) {
      reader->after.reset();  // The frames' own topic reports the damage.
    }
    const std::optional<BagImage>& nearest = reader->nearest;
    if (!nearest || gap(nearest) > kLongestGap) return cv::Mat();
    return decoded(*nearest, frame);
  };
}

PairedImages PairVideo(const Recording& recording) {
  return [decoder = std::make_shared<VideoDecoder>(recording), picture = std::optional<Picture>(),
          index = -1](const RawFrame& frame) mutable {
    for (; index < frame.index; ++index) picture = decoder->Next();
    return picture && index == frame.index ? picture->image() : cv::Mat();
  };
}

}  // namespace flowslam
