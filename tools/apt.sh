# Functions that install Debian packages, for the scripts that source this file.

has() { command -v "$1" >/dev/null; }

apt_get() {
  set -- env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@"
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

updated=no
update() {
  [ $updated = yes ] || apt_get update
  updated=yes
}

# Without apt this does nothing, and leaves the caller to report what is missing.
provide() {
  if [ $# -gt 0 ] && has apt-get; then
    update
    echo "Installing $*"
    apt_get install -y --no-install-recommends "$@" >/dev/null
  fi
}

provide_absent() {
  dpkg -s "$@" >/dev/null 2>&1 || provide "$@"
}
