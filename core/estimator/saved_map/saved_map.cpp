#include "saved_map/saved_map.h"

#include <fmt/format.h>

#include <boost/crc.hpp>

#include "disk/output_file.h"
#include "flowslam/geodesy.h"
#include "flowslam/image_size.h"
#include "saved_map/database.h"

namespace flowslam {
namespace {

using Row = Database::Row;

constexpr std::int64_t kApplicationId = 0x466C536C;  // "FlSl"
/// A few bytes of PNG can stand for any number of nodes, and dozens of views are unpacked at once.
constexpr std::int64_t kMaxViewNodes = 1 << 22;

struct SqlTable {
  const char* name;
  const char* columns;
  int since_version = 1;

  std::string Definition() const { return fmt::format("CREATE TABLE {} ({})", name, columns); }
};

// docs/maps.md describes the columns. A list of numbers is a blob of little-endian doubles.
constexpr std::array kTables{
    SqlTable{"map", "metric INTEGER, loop_plugin TEXT"},
    SqlTable{"keyframes", "frame INTEGER, segment INTEGER, pose BLOB"},
    SqlTable{"views",
             "keyframe INTEGER, width INTEGER, height INTEGER, stride_px INTEGER, lens BLOB, "
             "typical_depth REAL, depth_png BLOB, colour_jpeg BLOB"},
    SqlTable{"loop_memory", "part BLOB"},
    SqlTable{"axes", "up BLOB, georeference BLOB", 3},
    SqlTable{"checksum", "crc32 INTEGER"}};

void RequireSound(bool sound, const char* fault) {
  if (!sound) throw std::runtime_error(fault);
}

template <typename Values>
Database::Bytes AsBytes(const Values& values) {
  return {reinterpret_cast<const std::uint8_t*>(values.data()), values.size() * sizeof values[0]};
}

Database::Bytes AsBytes(const cv::Mat1b& bytes) { return {bytes.data, bytes.total()}; }

cv::Mat1b MatrixOfBytes(const Database::Value& value) {
  const auto bytes = std::get<Database::Bytes>(value);
  return cv::Mat1b(std::vector(bytes.begin(), bytes.end()), /*copyData=*/true);
}

int SmallInteger(const Database::Value& value) {
  const std::int64_t integer = std::get<std::int64_t>(value);
  RequireSound(std::abs(static_cast<double>(integer)) < 2e9, "a number is too large");
  return static_cast<int>(integer);
}

template <std::size_t kCount>
std::array<double, kCount> Numbers(const Database::Value& value) {
  const auto bytes = std::get<Database::Bytes>(value);
  std::array<double, kCount> numbers{};
  RequireSound(bytes.size() == sizeof numbers, "a list has the wrong length");
  std::memcpy(numbers.data(), bytes.data(), sizeof numbers);
  RequireSound(std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); }),
               "a number is not finite");
  return numbers;
}

void ForEachRow(Database& database, const char* table,
                const std::function<void(const Row&)>& visit) {
  database.Run(fmt::format("SELECT * FROM {} ORDER BY rowid", table), {}, visit);
}

/// SQLite notices damage to its own structure, but not to the values. This reads a row at a time.
std::int64_t ChecksumOfValues(Database& database) {
  boost::crc_32_type crc;
  const auto add = [&]<typename Type>(const Type& value) {
    if constexpr (std::is_arithmetic_v<Type>) {
      crc.process_bytes(&value, sizeof value);
    } else if constexpr (!std::is_empty_v<Type>) {
      crc.process_bytes(value.data(), value.size());
    }
  };
  for (const SqlTable& table : std::span(kTables).first(kTables.size() - 1)) {
    if (table.since_version > database.Integer("PRAGMA user_version")) continue;
    ForEachRow(database, table.name, [&](const Row& row) {
      for (const Database::Value& value : row) {
        crc.process_byte(value.index());
        std::visit(add, value);
      }
    });
  }
  return crc.checksum();
}

void WriteKeyframe(Database& database, const MapKeyframe& keyframe) {
  std::array<double, 8> pose{};
  Database::Value value;
  if (const auto& placed = keyframe.map_from_camera) {
    Eigen::Matrix<double, 8, 1>::Map(pose.data()) << placed->rigid.translation(),
        Eigen::Quaterniond(placed->rigid.linear()).coeffs(), placed->scale;
    value = AsBytes(pose);
  }
  database.Run("INSERT INTO keyframes VALUES (?, ?, ?)", {keyframe.frame, keyframe.segment, value});
}

MapKeyframe ReadKeyframe(const Row& row) {
  MapKeyframe keyframe{SmallInteger(row[0]), SmallInteger(row[1])};
  if (std::holds_alternative<std::monostate>(row[2])) return keyframe;
  const auto [x, y, z, qx, qy, qz, qw, scale] = Numbers<8>(row[2]);
  const Eigen::Quaterniond turn(qw, qx, qy, qz);
  RequireSound(scale > 0 && std::abs(turn.norm() - 1) < 1e-6, "a pose is no similarity");
  keyframe.map_from_camera = {MakePose(turn.matrix(), {x, y, z}), scale};
  return keyframe;
}

void WriteView(Database& database, const PlacedView& placed) {
  const auto& [view, lens, pose] = placed;
  const Camera& camera = lens.camera;
  const std::array numbers{camera.fx,          camera.fy,          camera.cx,
                           camera.cy,          lens.radial[0],     lens.radial[1],
                           lens.tangential[0], lens.tangential[1], lens.k3};
  database.Run("INSERT INTO views VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
               {view.node, camera.width, camera.height, view.grid.stride_px, AsBytes(numbers),
                view.typical_depth, AsBytes(view.depth_png), AsBytes(view.colour_jpeg)});
}

/// Version 1 has no k3.
std::array<double, 9> LensNumbers(const Database::Value& value, std::int64_t version) {
  if (version > 1) return Numbers<9>(value);
  std::array<double, 9> numbers{};
  std::ranges::copy(Numbers<8>(value), numbers.begin());
  return numbers;
}

PlacedView ReadView(const Row& row, const std::vector<MapKeyframe>& keyframes,
                    std::int64_t version) {
  const int node = SmallInteger(row[0]);
  const cv::Size size(SmallInteger(row[1]), SmallInteger(row[2]));
  const int stride_px = SmallInteger(row[3]);
  const auto [fx, fy, cx, cy, k1, k2, p1, p2, k3] = LensNumbers(row[4], version);
  const double typical_depth = std::get<double>(row[5]);
  RequireSound(stride_px > 0 && fx > 0 && fy > 0 && typical_depth > 0 &&
                   std::isfinite(typical_depth) && !size.empty(),
               "a view has no camera");
  RequireSound(std::int64_t{size.width / stride_px} * (size.height / stride_px) <= kMaxViewNodes &&
                   std::int64_t{size.width} * size.height <= kMaxImagePixels,
               "a view is too large");
  const DepthView view{node, Grid::Over(size, stride_px), MatrixOfBytes(row[6]),
                       MatrixOfBytes(row[7]), typical_depth};
  RequireSound(!view.InverseDepth().empty() && !view.Colour().empty(), "a view is unreadable");
  const auto pose =
      node >= 0 && node < std::ssize(keyframes) ? keyframes[node].map_from_camera : std::nullopt;
  if (!pose) throw std::runtime_error("a view has no keyframe");
  return {view,
          {.camera = {size.width, size.height, fx, fy, cx, cy},
           .radial = {k1, k2},
           .tangential = {p1, p2},
           .k3 = k3},
          *pose};
}

void WriteAxes(Database& database, const SavedMap& map) {
  std::array<double, 3> up{};
  std::array<double, 7> place{};
  if (map.up) Eigen::Vector3d::Map(up.data()) = *map.up;
  if (map.georeference) {
    const auto& [origin, enu_from_world] = *map.georeference;
    Eigen::Matrix<double, 7, 1>::Map(place.data()) << origin.latitude_deg, origin.longitude_deg,
        origin.altitude_m, Eigen::Quaterniond(enu_from_world).coeffs();
  }
  database.Run("INSERT INTO axes VALUES (?, ?)",
               {map.up ? Database::Value(AsBytes(up)) : Database::Value(),
                map.georeference ? Database::Value(AsBytes(place)) : Database::Value()});
}

void ReadAxes(const Row& row, SavedMap& map) {
  if (!std::holds_alternative<std::monostate>(row[0])) {
    map.up = Eigen::Vector3d(Numbers<3>(row[0]).data());
    RequireSound(std::abs(map.up->norm() - 1) < 1e-6, "up is no direction");
  }
  if (std::holds_alternative<std::monostate>(row[1])) return;
  const auto [latitude_deg, longitude_deg, altitude_m, qx, qy, qz, qw] = Numbers<7>(row[1]);
  const Eigen::Quaterniond turn(qw, qx, qy, qz);
  map.georeference = {{latitude_deg, longitude_deg, altitude_m}, turn.matrix()};
  RequireSound(IsOnEarth(map.georeference->origin) && std::abs(turn.norm() - 1) < 1e-6,
               "its origin is no place");
}

void WriteTables(Database& database, const SavedMap& map) {
  constexpr std::size_t kPartBytes = 1 << 20;
  // Nothing reads the file until it is whole, so it needs no journal.
  database.Run("PRAGMA journal_mode = OFF");
  database.Run("BEGIN");
  database.Run(fmt::format("PRAGMA application_id = {}", kApplicationId));
  database.Run(fmt::format("PRAGMA user_version = {}", kMapVersion));
  for (const SqlTable& table : kTables) database.Run(table.Definition());
  database.Run("INSERT INTO map VALUES (?, ?)", {map.metric ? 1 : 0, map.loop_plugin});
  for (const MapKeyframe& keyframe : map.keyframes) WriteKeyframe(database, keyframe);
  for (const PlacedView& view : map.views) WriteView(database, view);
  for (Database::Bytes rest = map.loop_memory.bytes; !rest.empty();) {
    const std::size_t size = std::min(rest.size(), kPartBytes);
    database.Run("INSERT INTO loop_memory VALUES (?)", {rest.first(size)});
    rest = rest.subspan(size);
  }
  WriteAxes(database, map);
  database.Run("INSERT INTO checksum VALUES (?)", {ChecksumOfValues(database)});
  database.Run("COMMIT");
}

void RequireKnownVersion(Database& database, const std::filesystem::path& file) {
  if (database.Integer("PRAGMA application_id") != kApplicationId) {
    throw InputError(fmt::format(
        "{} is no flowslam map; name the map.flowslam that --save-map wrote", file.string()));
  }
  const std::int64_t version = database.Integer("PRAGMA user_version");
  if (version > kMapVersion) {
    throw InputError(fmt::format(
        "{} is a map of version {}, and this flowslam reads up to version {}; use a newer flowslam",
        file.string(), version, kMapVersion));
  }
  RequireSound(version > 0, "it has no version");
}

SavedMap ReadTables(Database& database) {
  const std::int64_t version = database.Integer("PRAGMA user_version");
  // A view or a computed column in the place of a table could take any time and memory.
  for (const SqlTable& table : kTables) {
    bool found = table.since_version > version;
    database.Run("SELECT 1 FROM sqlite_master WHERE sql = ?", {table.Definition()},
                 [&](const Row& /*row*/) { found = true; });
    RequireSound(found, "a table is missing or changed");
  }
  RequireSound(ChecksumOfValues(database) == database.Integer("SELECT crc32 FROM checksum"),
               "its checksum is wrong");
  SavedMap map;
  ForEachRow(database, "map", [&](const Row& row) {
    map.metric = SmallInteger(row[0]) != 0;
    map.loop_plugin = std::get<std::string_view>(row[1]);
  });
  ForEachRow(database, "keyframes",
             [&](const Row& row) { map.keyframes.push_back(ReadKeyframe(row)); });
  ForEachRow(database, "views",
             [&](const Row& row) { map.views.push_back(ReadView(row, map.keyframes, version)); });
  ForEachRow(database, "loop_memory", [&](const Row& row) {
    const auto part = std::get<Database::Bytes>(row[0]);
    map.loop_memory.bytes.insert(map.loop_memory.bytes.end(), part.begin(), part.end());
  });
  if (version >= 3) ForEachRow(database, "axes", [&](const Row& row) { ReadAxes(row, map); });
  return map;
}

}  // namespace

void RequireUsableMapPath(const std::filesystem::path& file) {
  constexpr std::size_t kDraftSuffixBytes = 16;
  constexpr std::size_t kMostBytes = Database::kMaxPathBytes - kDraftSuffixBytes;
  std::error_code ignored;
  const std::string whole =
      std::filesystem::weakly_canonical(std::filesystem::absolute(file), ignored);
  if (whole.size() <= kMostBytes) return;
  throw InputError(fmt::format(
      "the path of the map {} has {} bytes, and SQLite takes only {}; choose a shorter one",
      file.string(), whole.size(), kMostBytes));
}

SavedMap ReadMap(const std::filesystem::path& file) try {
  if (std::error_code error; !std::filesystem::is_regular_file(file, error)) {
    throw InputError(fmt::format("there is no file {}; name the map.flowslam that --save-map wrote",
                                 file.string()));
  }
  if (std::filesystem::canonical(file).string().size() > Database::kMaxPathBytes)
    RequireUsableMapPath(file);
  Database database(file, Database::Mode::kRead);
  database.Run("BEGIN");  // No writer may come between the checksum and the values.
  RequireKnownVersion(database, file);
  return ReadTables(database);
} catch (const InputError&) {
  throw;
} catch (const DatabaseUnavailable& error) {
  throw InputError(fmt::format("cannot read the map {}: {}", file.string(), error.what()));
} catch (const std::exception& error) {
  throw InputError(fmt::format(
      "{} is damaged, or is no flowslam map ({}); copy it again, or make it anew with --save-map",
      file.string(), error.what()));
}

void WriteMap(const std::filesystem::path& file, const SavedMap& map) {
  RequireUsableMapPath(file);
  ReplaceFile(file, [&](const std::filesystem::path& draft) {
    Database database(draft, Database::Mode::kCreate);
    WriteTables(database, map);
  });
}

}  // namespace flowslam
