# shellcheck shell=bash
# What the scripts share: finding what a build needs, building, and testing.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/packages.sh
source "$root/scripts/packages.sh"

environment=$root/build-conda

# can_configure ON|OFF: whether CMake finds all that it needs, from packages, modules or wherever.
can_configure() {
  local folder status=0
  has cmake || return
  folder=$(mktemp -d)
  configure "$folder" -DBUILD_TESTING="$1" 2> "$folder/errors" || { status=$? && cat "$folder/errors" >&2; }
  rm -rf "$folder"
  return $status
}

# provide_for_build ON|OFF: what build/ needs, with or without its tests. That is the system's packages, or else whatever
# CMake can find, or else a conda environment. Once there is one of those, it is always used.
provide_for_build() {
  if [[ ! -d $environment ]]; then
    need_system_packages "$1" && [[ -x $root/build/weakspot ]] && return
    can_configure "$1" && return
  fi
  [[ -f $environment/made-from.yml ]] || rm -f "$root/build/CMakeCache.txt" # it names another compiler
  need_environment "$environment" "$root/scripts/environment.yml"
  use_environment "$environment"
}

# configure FOLDER [CMAKE_OPTION...]. Here and below, a relative folder starts at the project's top.
configure() (
  local folder=$1 generator=()
  shift
  cd "$root" || return
  [[ -e $folder/CMakeCache.txt ]] || ! has ninja || generator=(-G Ninja)
  cmake -S . -B "$folder" "${generator[@]}" --log-level=WARNING "$@" > /dev/null
)

# build FOLDER [TARGET...]
build() {
  local folder=$root/$1
  shift
  cmake --build "$folder" --parallel "$(nproc)" ${1:+--target} "$@" >&2
}

# For between a script's build and its tests. CI builds ahead, while other tests have the CPUs.
end_if_only_building() { [[ -z ${WEAKSPOT_ONLY_BUILD-} ]] || exit 0; }

# check FOLDER [CTEST_OPTION...] runs the tests, and names those that this machine cannot show anything with, and those that
# were starved and ran again.
check() {
  local folder=$root/$1 status=0
  shift
  ctest --test-dir "$folder" --parallel "$(nproc)" --output-on-failure --no-tests=error "$@" || status=$?
  grep -h '^skipped: ' "$folder/Testing/Temporary/LastTest.log" | sort -u || true
  grep -h '^retried: ' "$folder/Testing/Temporary/LastTest.log" || true
  return $status
}
