# shellcheck shell=bash
# What the scripts share: installing packages, and building. All of it prints to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

tools=(build-essential cmake ninja-build)
header_libraries=(libcli11-dev nlohmann-json3-dev rapidjson-dev libkainjow-mustache-dev)
linked_libraries=(libhwloc-dev libfmt-dev libpugixml-dev)

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

is_installed() {
  dpkg-query -W -f '${db:Status-Status}\n' "$1" 2> /dev/null | grep -x installed > /dev/null
}

# need PACKAGE... installs those that are missing. Without apt, it names them and hopes that they are there.
need() {
  if ! command -v apt-get > /dev/null; then
    echo "This needs what Debian calls: $*" >&2
    return
  fi
  local package missing=()
  for package; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing ${missing[*]}" >&2
  as_root apt-get -qq update >&2 || true # one stale source should not stop it
  as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -y -o DPkg::Lock::Timeout=300 install --no-install-recommends "${missing[@]}" > /dev/null
}

# need_build_packages [PACKAGE...]
need_build_packages() {
  local architecture
  architecture=$(dpkg --print-architecture 2> /dev/null) || true
  need "${tools[@]}" "${header_libraries[@]}" "${linked_libraries[@]/%/${architecture:+:$architecture}}" "$@"
}

catch2_package() {
  if apt-cache show libcatch2-dev 2> /dev/null | grep '^Version' > /dev/null; then echo libcatch2-dev; else echo catch2; fi
}

# configure FOLDER [CMAKE_OPTION...]
configure() {
  local folder=$root/$1 generator=()
  shift
  [[ -e $folder/CMakeCache.txt ]] || ! command -v ninja > /dev/null || generator=(-G Ninja)
  cmake -S "$root" -B "$folder" "${generator[@]}" --log-level=WARNING "$@" > /dev/null
}

# build FOLDER [TARGET...]
build() {
  local folder=$root/$1
  shift
  cmake --build "$folder" --parallel "$(nproc)" ${1:+--target} "$@" >&2
}

# check FOLDER [CTEST_OPTION...]
check() {
  local folder=$root/$1
  shift
  ctest --test-dir "$folder" --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
}
