#include "harness/fleet/payload.h"

#include <link.h>

#include <algorithm>
#include <span>

#include "harness/os/programs.h"
#include "harness/text/error.h"
#include "harness/text/source.h"
#include "harness/text/strings.h"

namespace weakspot {
std::span<const EmbeddedFile> fleet_templates();
}  // namespace weakspot

namespace weakspot::fleet {
namespace {

namespace fs = std::filesystem;

/// Those of this process, except the C library's, which must be the node's own.
std::vector<fs::path> shared_libraries() {
  std::vector<fs::path> paths;
  dl_iterate_phdr(
      [](dl_phdr_info* library, size_t, void* list) {
        static_cast<std::vector<fs::path>*>(list)->emplace_back(library->dlpi_name);
        return 0;
      },
      &paths);
  std::erase_if(paths, [](const fs::path& path) {
    constexpr std::array of_libc{"ld-", "ld64", "libc.", "libm.", "libdl.", "librt.", "libpthread."};
    return !path.is_absolute() ||
           std::ranges::any_of(of_libc, [&](const char* start) { return path.filename().string().starts_with(start); });
  });
  return paths;
}

}  // namespace

std::string write_payload(const std::string& pack, const fs::path& folder) {
  const fs::path files = folder / "files";
  const fs::path pack_name = fs::path(pack).filename();
  for (const char* part : {"program", "pack"}) fs::create_directories(files / part);
  fs::copy_file("/proc/self/exe", files / "program/weakspot");
  for (const fs::path& library : shared_libraries()) fs::copy_file(library, files / "program" / library.filename());
  fs::copy_file(pack, files / "pack" / pack_name);

  std::string script = folder / "payload.sh";
  write_file(script, fmt::format("{}run {} \"$@\" << 'END OF FILES'\n", fleet_templates()[0].second,
                                 shell_line({"./" + pack_name.string()})));
  const std::vector<std::string> append{
      "sh",
      "-ec",
      R"(tar -C "$1" --owner=0 --group=0 -cf "$1.tar" program pack; gzip -1 "$1.tar"; base64 "$1.tar.gz" >> "$2"; echo 'END OF FILES' >> "$2")",
      "sh",
      files,
      script};
  const os::ProgramResult result = os::run_programs({append}, 1, std::chrono::minutes(5), os::never)[0];
  if (!result.failure.empty()) fail("cannot gather the files for the nodes: {}", result.output);
  return script;
}

}  // namespace weakspot::fleet
