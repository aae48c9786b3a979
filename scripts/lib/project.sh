# shellcheck shell=sh
# What the scripts that work on a checkout share. Each sets $scripts, and then reads this file.

root=${scripts:?}
root=${root%/*}
PATH=$PATH:/usr/sbin:/sbin
LC_ALL=C.UTF-8
export PATH LC_ALL
# shellcheck source=scripts/lib/java.sh
. "$scripts/lib/java.sh"

die() {
  printf '%s: %s\n' "${0##*/}" "$1" >&2
  exit 1
}

# Prints the comment at the top of the running script, and exits.
usage() {
  sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$scripts/${0##*/}" >&2
  exit 2
}

maven() {
  find_java javac || die "a JDK 17 or later is needed; scripts/quickstart installs one"
  command -v mvn >/dev/null || die "Maven is needed; scripts/quickstart installs it"
  (cd "$root" && MAVEN_OPTS="-Djansi.noreset=true ${MAVEN_OPTS:-}" JAVA_HOME=$java_home mvn --batch-mode --no-transfer-progress "$@")
}

check_shell_scripts() {
  (cd "$root" && grep -rlE '^(#!.*sh$|# shellcheck shell)' scripts .ci | xargs shellcheck -x)
}

# $1 is a list with commas.
build_modules() {
  maven -q -Dmaven.test.skip=true -Dmaven.source.skip=true -Dmaven.javadoc.skip=true \
    -pl "$1" -am package
}

build_commands() {
  build_modules mkfs-tool,fsck-tool,fs-fuse,admin-tool,fs-nio
}
