#!/usr/bin/env bash
# Gives an older Debian the nextpnr-ecp5 and ecppack of Debian 13. Run it as root:
#   scripts/install-fpga-tools.sh [PREFIX]
# It writes PREFIX/lib/systole-fpga, two commands in PREFIX/bin, and the link /usr/share/nextpnr/ecp5. PREFIX is
# /usr/local by default. Where apt has them, install nextpnr-ecp5 and fpga-trellis instead.
set -euo pipefail
prefix=$(realpath -m "${1:-/usr/local}")
files=$prefix/lib/systole-fpga
# nextpnr looks for its chip databases here, and nowhere else.
databases=/usr/share/nextpnr/ecp5
if [ -e "$databases" ] && [ ! -L "$databases" ]; then
  echo "$databases belongs to another nextpnr-ecp5; use that one, or remove it first." >&2
  exit 2
fi
mkdir -p "$files" "$prefix/bin" "${databases%/*}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/lists/partial" "$work/archives/partial"

# The mirror that this machine uses, with lists of our own.
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
[ -n "$mirror" ] || {
  echo "apt knows no Debian mirror; run apt-get update, or install nextpnr-ecp5 and fpga-trellis yourself." >&2
  exit 2
}
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror trixie main" >"$work/sources.list"
apt=(
  apt-get -qq -o Acquire::Retries=3 -o Acquire::Languages=none -o "APT::Sandbox::User=$(id -un)"
  -o "Dir::Etc::SourceList=$work/sources.list" -o Dir::Etc::SourceParts=- -o "Dir::State::Lists=$work/lists"
  -o "Dir::Cache=$work" -o Dir::State::Status=/dev/null
)
"${apt[@]}" update
"${apt[@]}" install -y --download-only --no-install-recommends nextpnr-ecp5 fpga-trellis >/dev/null
for package in "$work"/archives/*.deb; do dpkg-deb -x "$package" "$files"; done
ln -sfn "$files$databases" "$databases"

# They need Debian 13's C library, so each starts through that library's own loader.
loader=$(find "$files/usr/lib" -type f -name 'ld-linux*' -print -quit)
command_for() {
  printf '#!/usr/bin/env bash\nPYTHONHOME=%q exec %s"$@"\n' "$files/usr" \
    "$(printf '%q ' "$loader" --library-path "${loader%/*}:${loader%/*}/trellis" "$files/usr/bin/$1" "${@:2}")" \
    >"$prefix/bin/$1"
  chmod +x "$prefix/bin/$1"
  "$prefix/bin/$1" --version
}
command_for nextpnr-ecp5
command_for ecppack --db "$files/usr/share/trellis/database"
