#include "sensor_logs/gps_formats.h"

#include <fmt/format.h>

#include <cstdio>
#include <memory>
#include <set>

#include "flowslam/error.h"
#include "flowslam/geodesy.h"
#include "flowslam/table_columns.h"
#include "images/exif.h"
#include "trajectories/pose_columns.h"

namespace flowslam {
namespace {

/// A receiver with no fix often writes zeros.
std::optional<PositionFix> CheckedFix(double time_s, std::optional<double> latitude_deg,
                                      std::optional<double> longitude_deg,
                                      std::optional<double> altitude_m, const std::string& where) {
  constexpr double kUnknownAltitudeM = 1000;
  if (!latitude_deg || !longitude_deg || (*latitude_deg == 0 && *longitude_deg == 0)) return {};
  PositionFix fix{time_s, {*latitude_deg, *longitude_deg, altitude_m.value_or(0)}};
  if (!altitude_m) fix.vertical_sigma_m = kUnknownAltitudeM;
  if (IsOnEarth(fix.place)) return fix;
  throw InputError(where +
                   ": this is no place on the earth; give latitude and longitude in decimal "
                   "degrees, and altitude in metres");
}

/// The number that follows a label, after any of the signs that may stand between the two.
std::optional<double> NumberAfter(std::string_view text, std::string_view label) {
  const std::size_t at = text.find(label);
  if (at == std::string_view::npos) return {};
  text.remove_prefix(
      std::min(text.find_first_not_of(" \t\n:=\"'(>", at + label.size()), text.size()));
  return ParseNumber(text.substr(0, text.find_first_not_of("+-.0123456789eE")));
}

std::string LineOf(std::string_view text, std::size_t at, const std::string& source) {
  return fmt::format("{}:{}", source, 1 + std::ranges::count(text.substr(0, at), '\n'));
}

/// Calls `read` with each stretch of the text from one mark to the next. An InputError that it
/// throws gains the line.
template <typename Read>
void ForEachStretch(std::string_view text, std::string_view mark, const std::string& source,
                    Read read) {
  for (std::size_t at = text.find(mark), next = 0; at != std::string_view::npos; at = next) {
    next = text.find(mark, at + 1);
    try {
      read(text.substr(at, next - at), at);
    } catch (const InputError& error) {
      throw InputError(LineOf(text, at, source) + error.what());
    }
  }
}

double SecondsOfGpxTime(const std::string& time) {
  const Table table{.rows = {{"", {time}}}};
  if (time.find('T') == std::string::npos)
    throw InputError(": the point has no date and time; export a recorded track, and not a route");
  return ReadSeconds(table, 0, "s", "leave the point out")[0];
}

std::optional<PositionFix> FixOfSubtitle(std::string_view text, double time_s) {
  std::optional<double> latitude_deg = NumberAfter(text, "latitude");
  std::optional<double> longitude_deg = NumberAfter(text, "longitude");
  if (!longitude_deg) longitude_deg = NumberAfter(text, "longtitude");  // As some models spell it.
  if (const std::size_t at = text.find("GPS"); at != std::string_view::npos && !latitude_deg) {
    const std::string_view list = text.substr(at, text.find(')', at) - at);
    longitude_deg = NumberAfter(list, "(");
    latitude_deg = NumberAfter(list, ",");
    // The models that end this list with a height in metres put the latitude first.
    if (list.ends_with('M')) std::swap(latitude_deg, longitude_deg);
  }
  std::optional<double> altitude_m;
  for (const char* label : {"abs_alt", "altitude", "rel_alt", "BAROMETER", ", H "}) {
    if (!altitude_m) altitude_m = NumberAfter(text, label);
  }
  return CheckedFix(time_s, latitude_deg, longitude_deg, altitude_m, "");
}

/// The tags of EXIF's GPS folder.
class GpsTags {
 public:
  explicit GpsTags(const std::filesystem::path& photo) : exif_(ReadExif(photo)) {}

  /// The sum of a tag's fractions, of which each is worth a sixtieth of the one before. It is
  /// negative if the tag before it starts with that byte.
  std::optional<double> Signed(int tag, unsigned char negative) const {
    constexpr std::size_t kFractionBytes = 8;
    const ExifEntry* entry = Find(tag);
    if (entry == nullptr || entry->format != EXIF_FORMAT_RATIONAL || entry->size < kFractionBytes)
      return {};
    double sum = 0;
    for (std::size_t i = 0; i < std::min<std::size_t>(3, entry->size / kFractionBytes); ++i) {
      const ExifRational part = exif_get_rational(entry->data + i * kFractionBytes,
                                                  exif_data_get_byte_order(exif_.get()));
      if (part.denominator != 0) sum += 1.0 * part.numerator / part.denominator / std::pow(60, i);
    }
    const ExifEntry* side = Find(tag - 1);
    return side != nullptr && side->size > 0 && side->data[0] == negative ? -sum : sum;
  }

 private:
  const ExifEntry* Find(int tag) const {
    return exif_ ? exif_content_get_entry(exif_->ifd[EXIF_IFD_GPS], static_cast<ExifTag>(tag))
                 : nullptr;
  }

  Exif exif_;
};

std::vector<double> TimesOfRows(const Table& table, const std::string& time_unit,
                                const std::vector<double>& frame_times_s) {
  if (const auto time = FindTimeColumn(table))
    return ReadSeconds(table, *time, time_unit, "input.gps_time_unit");
  const auto frame =
      FindColumn(table, [](const ColumnName& name) { return RoleOfColumn(name.bare) == "frame"; });
  if (!frame && table.rows.size() == frame_times_s.size()) return frame_times_s;
  std::vector<double> times_s;
  for (const TextRow& row : table.rows) {
    const double index = frame ? row.Number(*frame) : -1;
    if (index < 0 || index >= static_cast<double>(frame_times_s.size())) {
      throw InputError(row.where +
                       ": the row has no time, and is of no image of the input; add a column "
                       "`time`, or give one row for each image");
    }
    times_s.push_back(frame_times_s[static_cast<std::size_t>(index)]);
  }
  return times_s;
}

}  // namespace

std::vector<PositionFix> FixesOfTable(const Table& table, const std::string& time_unit,
                                      const std::vector<double>& frame_times_s) {
  constexpr double kFootM = 0.3048;
  // A receiver's own figure leaves out the antenna's distance from the camera.
  constexpr double kLeastSigmaM = 0.3;
  const auto find = [&](const std::set<std::string>& names) {
    return FindColumn(table, [&](const ColumnName& name) {
      return std::ranges::any_of(
          std::array{"", "gps", "field", "position", "location"}, [&](const std::string& prefix) {
            return name.bare.starts_with(prefix) && names.contains(name.bare.substr(prefix.size()));
          });
    });
  };
  const auto latitude = find({"lat", "latitude", "latdeg", "latitudedeg"});
  const auto longitude = find({"lon", "lng", "long", "longitude", "londeg", "longitudedeg"});
  const auto altitude =
      find({"alt", "altitude", "altm", "altitudem", "ele", "elevation", "height", "heightm"});
  const auto horizontal =
      find({"accuracy", "hacc", "horizontalaccuracy", "eph", "sigma", "sigmam"});
  const auto vertical = find({"vacc", "verticalaccuracy", "epv"});
  if (!latitude || !longitude) {
    throw InputError(table.source +
                     ": its header names no latitude and longitude; give it one such as `time [s], "
                     "lat, lon, alt [m]`, in any order, or name a GPX or a DJI subtitle file");
  }
  RequireWidthOfHeader(table);
  const auto metres = [&](const TextRow& row,
                          std::optional<std::size_t> column) -> std::optional<double> {
    const std::optional<double> value = column ? CellOf(row, *column) : std::nullopt;
    if (!column || !value) return {};
    const std::string unit = NameOfColumn(table, *column).unit;
    return *value * (unit == "ft" || unit == "feet" ? kFootM : unit == "mm" ? 1e-3 : 1);
  };
  const std::vector<double> times_s = TimesOfRows(table, time_unit, frame_times_s);
  std::vector<PositionFix> fixes;
  for (std::size_t i = 0; i < times_s.size(); ++i) {
    const TextRow& row = table.rows[i];
    auto fix = CheckedFix(times_s[i], CellOf(row, *latitude), CellOf(row, *longitude),
                          metres(row, altitude), row.where);
    if (!fix) continue;
    if (const double sigma_m = metres(row, horizontal).value_or(0); sigma_m > 0) {
      fix->horizontal_sigma_m = std::clamp(sigma_m, kLeastSigmaM, 1e4);
      if (metres(row, altitude))
        fix->vertical_sigma_m =
            std::clamp(metres(row, vertical).value_or(2 * sigma_m), kLeastSigmaM, 1e4);
    }
    fixes.push_back(*fix);
  }
  return fixes;
}

std::vector<PositionFix> FixesOfGpx(std::string_view text, const std::string& source) {
  std::vector<PositionFix> fixes;
  ForEachStretch(text, "<trkpt", source, [&](std::string_view point, std::size_t /*at*/) {
    const std::string_view tag = point.substr(0, point.find('>'));
    point = point.substr(0, point.find("</trkpt"));
    std::string_view time = point.substr(std::min(point.find("<time>"), point.size()));
    time.remove_prefix(std::min(time.find_first_of("0123456789"), time.size()));
    const auto fix = CheckedFix(
        SecondsOfGpxTime(std::string(time.substr(0, time.find_first_of("< \n")))),
        NumberAfter(tag, "lat"), NumberAfter(tag, "lon"), NumberAfter(point, "<ele>"), "");
    if (fix) fixes.push_back(*fix);
  });
  return fixes;
}

std::vector<PositionFix> FixesOfSubtitles(std::string_view text, const std::string& source) {
  std::vector<PositionFix> fixes;
  ForEachStretch(text, "-->", source, [&](std::string_view subtitle, std::size_t at) {
    constexpr std::size_t kMostClockBytes = 32;
    std::string_view clock =
        text.substr(at - std::min(at, kMostClockBytes), std::min(at, kMostClockBytes));
    clock.remove_prefix(clock.rfind('\n') + 1);
    std::array<unsigned, 4> parts{};
    if (std::sscanf(std::string(clock).c_str(), "%3u:%2u:%2u%*1[,.]%3u", &parts[0], &parts[1],
                    &parts[2], &parts[3]) < 4)
      throw InputError(": the subtitle has no time such as 00:01:02,500; restore the drone's file");
    const auto fix =
        FixOfSubtitle(subtitle, (parts[0] * 60.0 + parts[1]) * 60 + parts[2] + parts[3] / 1e3);
    // Each frame repeats the latest fix.
    if (fix && (fixes.empty() || fixes.back().place.latitude_deg != fix->place.latitude_deg ||
                fixes.back().place.longitude_deg != fix->place.longitude_deg))
      fixes.push_back(*fix);
  });
  return fixes;
}

std::optional<PositionFix> FixOfPhoto(const std::filesystem::path& photo, double time_s) {
  if (std::error_code error; !std::filesystem::is_regular_file(photo, error)) return {};
  const GpsTags tags(photo);
  return CheckedFix(time_s, tags.Signed(EXIF_TAG_GPS_LATITUDE, 'S'),
                    tags.Signed(EXIF_TAG_GPS_LONGITUDE, 'W'), tags.Signed(EXIF_TAG_GPS_ALTITUDE, 1),
                    photo);
}

}  // namespace flowslam
