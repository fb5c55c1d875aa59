#include "reports/wording.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace weakspot::reports {

std::string exact(uint64_t number) {
  return number < 1000 ? std::to_string(number) : fmt::format("{},{:03}", exact(number / 1000), number % 1000);
}

std::string rough(double number) {
  for (const std::string_view unit : {"", "k", "M", "G"}) {
    if (number < 999.5) return fmt::format("{:.3g}{}", number, unit);
    number /= 1000;
  }
  return fmt::format("{:.{}f}T", number, number < 100 ? 1 : 0);
}

std::string counted(uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", exact(number), noun, number == 1 ? "" : "s");
}

std::string times(uint64_t number) { return number == 1 ? "once" : counted(number, "time"); }

std::string duration(double seconds) {
  if (seconds < 0.9995) return rough(seconds * 1000) + " ms";
  if (seconds < 120) return rough(seconds) + " s";
  return seconds < 7200 ? rough(seconds / 60) + " min" : rough(seconds / 3600) + " h";
}

std::string share(uint64_t part, uint64_t whole) {
  if (part == 0 || part >= whole) return part == 0 ? "0%" : "100%";
  const double percent = 100 * static_cast<double>(part) / static_cast<double>(whole);
  if (percent < 0.001) return "1 in " + rough(100 / percent);
  return percent < 1 ? fmt::format("{:.2g}%", percent) : fmt::format("{:.1f}%", std::min(percent, 99.9));
}

std::string printable(std::string_view text, std::string_view indent) {
  std::string safe;
  for (size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    // UTF-8 has a second range of controls, from U+0080 to U+009F.
    const bool is_high_control = byte == 0xC2 && i + 1 < text.size() && static_cast<unsigned char>(text[i + 1]) < 0xA0;
    if (byte == '\n') {
      safe.append("\n").append(indent);
    } else if (byte < ' ' || byte == 0x7F || is_high_control) {
      safe += byte == '\t' ? ' ' : '?';
      i += is_high_control ? 1 : 0;
    } else {
      safe += text[i];
    }
  }
  return safe;
}

}  // namespace weakspot::reports
