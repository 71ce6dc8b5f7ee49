#!/bin/sh
# Builds the CRAN tarball, which carries its crates and installs offline, into
# the current folder. `sh tools/check.sh TARBALL` then checks it.
set -eu

out=$PWD
cd "$(dirname "$0")/.."
sh tools/setup.sh check
. tools/find-rust.sh
find_rust
Rscript tools/crates.R check

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
sh tools/tarball.sh "$work"
name=$(basename "$work"/ppads_*.tar.gz)

# The crates go in last, so that building the vignettes need not compile them.
tar -xzf "$work/$name" -C "$work"
Rscript tools/crates.R vendor "$work/ppads"
echo "Copyright: See inst/AUTHORS for the bundled Rust crates." >>"$work/ppads/DESCRIPTION"
COPYFILE_DISABLE=1 tar -czf "$out/$name" --format=ustar -C "$work" ppads

bytes=$(wc -c <"$out/$name")
echo "$out/$name: $bytes bytes"
[ "$bytes" -lt 5000000 ] || {
  echo "That is over CRAN's limit of 5 MB." >&2
  exit 1
}
