#include "harness/machine/runner/process/worker_report.h"

#include <cstring>

namespace weakspot::runner {
namespace {

/// A test body that follows a wild pointer can write anywhere in its worker, and a garbled state would pass for a
/// violation. The size has a check of its own, or the parent would wait for bytes that never come.
struct Header {
  size_t size;
  size_t inverted_size;
  size_t checksum;
};

size_t checksum_of(std::string_view bytes) { return std::hash<std::string_view>()(bytes); }

template <typename T>
concept Plain = std::is_trivially_copyable_v<T>;

/// One list of the fields serves for writing and for reading.
template <typename Stream, typename AnyReport>
void transfer(Stream& stream, AnyReport& report) {
  stream.size_of(report.sightings);
  for (auto& sighting : report.sightings) {
    stream(sighting.subject, sighting.count, sighting.found_with, sighting.by_setting);
    stream.size_of(sighting.state);
    for (auto& value : sighting.state) stream(value);
  }
  stream(report.given_up, report.runs_by_setting, report.concurrency, report.is_memory_bound, report.best,
         report.is_last);
  stream.size_of(report.failure);
  for (auto& letter : report.failure) stream(letter);
}

struct Writer {
  void operator()(const Plain auto&... values) {
    (bytes.append(reinterpret_cast<const char*>(&values), sizeof values), ...);
  }
  void size_of(const auto& items) { (*this)(items.size()); }

  std::string bytes;
};

struct Reader {
  void operator()(Plain auto&... values) { (read(&values, sizeof values), ...); }
  void size_of(auto& items) {
    size_t size = 0;
    (*this)(size);
    require(size);
    items.resize(size);
  }
  void read(void* to, size_t size) {
    require(size);
    std::memcpy(to, bytes.data(), size);
    bytes.remove_prefix(size);
  }
  void require(size_t size) const {
    if (size > bytes.size()) throw GarbledReport();
  }

  std::string_view bytes;
};

}  // namespace

std::string encode(const WorkerReport& report) {
  Writer body;
  transfer(body, report);
  Writer head;
  head(Header{body.bytes.size(), ~body.bytes.size(), checksum_of(body.bytes)});
  return head.bytes + body.bytes;
}

std::optional<WorkerReport> decode(std::string& bytes) {
  Header header{};
  if (bytes.size() < sizeof header) return std::nullopt;
  Reader reader{bytes};
  reader(header);
  if (header.size != ~header.inverted_size) throw GarbledReport();
  if (reader.bytes.size() < header.size) return std::nullopt;
  reader.bytes = reader.bytes.substr(0, header.size);
  if (header.checksum != checksum_of(reader.bytes)) throw GarbledReport();
  WorkerReport report;
  transfer(reader, report);
  bytes.erase(0, sizeof header + header.size);
  return report;
}

}  // namespace weakspot::runner
