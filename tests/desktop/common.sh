# What the scripts in this folder share. They run in an empty folder, which is removed afterwards.
set -eu
source=$(realpath "$1")
build=$(realpath "$2")
cli=$build/src/cli/budworm-cli

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
  echo "$1" >&2
  exit 1
}

# 77 is how a test tells meson that it was skipped.
need() {
  for tool; do
    command -v "$tool" >/dev/null || { echo "$tool is missing" >&2; exit 77; }
  done
}

# Makes the locale $1.UTF-8 available.
make_locale() {
  need localedef
  [ -e "/usr/share/i18n/locales/$1" ] || need locales
  mkdir -p locales
  localedef -i "$1" -f UTF-8 "locales/$1.UTF-8"
  export LOCPATH="$work/locales"
}
