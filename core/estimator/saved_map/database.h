#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <variant>
#include <vector>

struct sqlite3;

namespace flowslam {

/// A failure that says nothing against the file's contents. Its text has the cause and the remedy.
struct DatabaseUnavailable : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The little of SQLite that a saved map needs. Any other failure throws std::runtime_error with
/// SQLite's own words.
class Database {
 public:
  using Bytes = std::span<const std::uint8_t>;
  using Value = std::variant<std::monostate, std::int64_t, double, std::string_view, Bytes>;
  using Row = std::vector<Value>;

  /// No single value may be larger, which bounds the memory that a damaged file can ask for.
  static constexpr int kMaxValueBytes = 64 << 20;

  /// Of a file's whole path, with its links resolved.
  static constexpr std::size_t kMaxPathBytes = 500;

  enum class Mode { kRead, kCreate };
  Database(const std::filesystem::path& file, Mode mode);

  /// Runs one statement. The text and the bytes of a row last only while `visit` runs.
  void Run(const std::string& sql, const Row& parameters = {},
           const std::function<void(const Row&)>& visit = {});

  /// The first value of the last row, or 0.
  std::int64_t Integer(const std::string& sql);

 private:
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
};

}  // namespace flowslam
