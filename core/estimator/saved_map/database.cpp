#include "saved_map/database.h"

#include <sqlite3.h>

namespace flowslam {
namespace {

void Check(int status) {
  if (status == SQLITE_BUSY || status == SQLITE_LOCKED)
    throw DatabaseUnavailable("another program has it locked; close that, or copy the file");
  if (status == SQLITE_CANTOPEN || status == SQLITE_PERM || status == SQLITE_READONLY)
    throw DatabaseUnavailable("it may not be opened; check its permissions and its folder's");
  if (status != SQLITE_OK && status != SQLITE_DONE)
    throw std::runtime_error(sqlite3_errstr(status));
}

struct Binder {
  sqlite3_stmt* statement;
  int index;

  int operator()(std::monostate /*null*/) const { return sqlite3_bind_null(statement, index); }
  int operator()(std::int64_t value) const { return sqlite3_bind_int64(statement, index, value); }
  int operator()(double value) const { return sqlite3_bind_double(statement, index, value); }
  int operator()(std::string_view text) const {
    return sqlite3_bind_text64(statement, index, text.data(), text.size(), nullptr, SQLITE_UTF8);
  }
  int operator()(Database::Bytes bytes) const {
    return sqlite3_bind_blob64(statement, index, bytes.data(), bytes.size(), nullptr);
  }
};

Database::Value ValueOfColumn(sqlite3_stmt* statement, int column) {
  const int type = sqlite3_column_type(statement, column);
  if (type == SQLITE_NULL) return {};
  if (type == SQLITE_INTEGER) return std::int64_t{sqlite3_column_int64(statement, column)};
  if (type == SQLITE_FLOAT) return sqlite3_column_double(statement, column);
  const void* data = sqlite3_column_blob(statement, column);
  const auto size = static_cast<std::size_t>(sqlite3_column_bytes(statement, column));
  if (type == SQLITE_TEXT) return std::string_view(static_cast<const char*>(data), size);
  return Database::Bytes(static_cast<const std::uint8_t*>(data), size);
}

}  // namespace

Database::Database(const std::filesystem::path& file, Mode mode)
    : connection_(nullptr, sqlite3_close) {
  sqlite3* opened = nullptr;
  // SQLite gives a meaning to some relative names, such as ":memory:".
  const int status = sqlite3_open_v2(
      std::filesystem::absolute(file).c_str(), &opened,
      mode == Mode::kRead ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE,
      nullptr);
  connection_.reset(opened);
  Check(status);
  constexpr int kWaitForLockMs = 2000;
  sqlite3_busy_timeout(opened, kWaitForLockMs);
  sqlite3_limit(opened, SQLITE_LIMIT_LENGTH, kMaxValueBytes);
}

void Database::Run(const std::string& sql, const Row& parameters,
                   const std::function<void(const Row&)>& visit) {
  sqlite3_stmt* prepared = nullptr;
  Check(sqlite3_prepare_v2(connection_.get(), sql.c_str(), -1, &prepared, nullptr));
  const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement(prepared, sqlite3_finalize);
  for (int i = 0; i < std::ssize(parameters); ++i) {
    Check(std::visit(Binder{prepared, i + 1}, parameters[i]));
  }
  int status = sqlite3_step(prepared);
  for (; status == SQLITE_ROW; status = sqlite3_step(prepared)) {
    Row row(sqlite3_column_count(prepared));
    for (int i = 0; i < std::ssize(row); ++i) row[i] = ValueOfColumn(prepared, i);
    if (visit) visit(row);
  }
  Check(status);
}

std::int64_t Database::Integer(const std::string& sql) {
  std::int64_t value = 0;
  Run(sql, {}, [&](const Row& row) { value = std::get<std::int64_t>(row.at(0)); });
  return value;
}

}  // namespace flowslam
