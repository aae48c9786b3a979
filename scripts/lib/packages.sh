# shellcheck shell=sh
# Installs what is missing on Debian or Ubuntu. Read project.sh first.

as_root() {
  if [ "$(id -u)" -eq 0 ]; then
    "$@"
  else
    command -v sudo >/dev/null || die "this needs root, and there is no sudo: $*"
    echo "Running with sudo: $*" >&2
    sudo "$@"
  fi
}

is_present() {
  case $1 in
    jdk) find_java javac ;;
    /*) [ -e "$1" ] ;;
    *.so.*) ldconfig -p | grep -qF "$1 " ;;
    *) command -v "$1" >/dev/null ;;
  esac
}

# The first of the packages in $1, which are joined by "|", that this release of the system has.
first_available() {
  for package in $(echo "$1" | tr '|' ' '); do
    if apt-cache policy "$package" | grep -q 'Candidate: [0-9]'; then
      break
    fi
  done
  echo "$package"
}

# Each argument is THING=PACKAGES, or one word if the two are the same. A thing is a program, a
# library, an absolute path or "jdk".
need() {
  missing=
  for wanted; do
    is_present "${wanted%%=*}" || missing="$missing ${wanted#*=}"
  done
  [ -n "$missing" ] || return 0
  command -v apt-get >/dev/null || die "please install:$missing"
  echo "Installing what is missing:$missing" >&2
  as_root apt-get -qq update >&2 || echo "Trying with the package lists that there are." >&2
  set --
  for choices in $missing; do
    set -- "$@" "$(first_available "$choices")"
  done
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get -qq -o DPkg::Lock::Timeout=300 install --no-install-recommends "$@" >/dev/null
}

# As need, with the tools for building as well.
need_to_build() {
  need 'jdk=openjdk-17-jdk-headless|default-jdk-headless' mvn=maven "$@"
}
