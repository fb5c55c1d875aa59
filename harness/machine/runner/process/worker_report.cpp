#include "harness/machine/runner/process/worker_report.h"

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

}  // namespace

std::string encode(WorkerReport report) {
  const std::string body = to_bytes(std::move(report));
  return to_bytes(Header{body.size(), ~body.size(), checksum_of(body)}) + body;
}

std::optional<WorkerReport> decode(std::string& bytes) {
  Header header{};
  if (bytes.size() < sizeof header) return std::nullopt;
  std::string_view body = bytes;
  take_bytes(body, header);
  if (header.size != ~header.inverted_size) throw GarbledReport();
  if (body.size() < header.size) return std::nullopt;
  body = body.substr(0, header.size);
  if (header.checksum != checksum_of(body)) throw GarbledReport();
  auto report = from_bytes<WorkerReport>(body);
  bytes.erase(0, sizeof header + header.size);
  return report;
}

}  // namespace weakspot::runner
