# shellcheck shell=sh
# Finds a Java runtime.

# Succeeds if $1 is the home of Java 17 or later, and sets java_home and java_major.
try_java_home() {
  [ -x "$1/bin/java" ] && [ -r "$1/release" ] || return 1
  java_home=$1
  java_major=0
  while IFS='=' read -r key value; do
    if [ "$key" = JAVA_VERSION ]; then
      value=${value#\"}
      java_major=${value%%[!0-9]*}
    fi
  done <"$1/release"
  [ "${java_major:-0}" -ge 17 ]
}

# The home of the java on the PATH, which a version manager may have replaced with a script.
try_java_on_path() {
  on_path=$(command -v java) || return 1
  on_path=$(readlink -f -- "$on_path")
  try_java_home "${on_path%/bin/java}" ||
    try_java_home "$("$on_path" -XshowSettings:properties -version 2>&1 |
      sed -n 's/^ *java\.home = //p')"
}

# Takes JAVA_HOME, the PATH or /usr/lib/jvm: the first that is new enough and has the program $1.
find_java() {
  try_java_home "${JAVA_HOME:-/nonexistent}" && [ -x "$java_home/bin/$1" ] && return
  try_java_on_path && [ -x "$java_home/bin/$1" ] && return
  for candidate in /usr/lib/jvm/*; do
    try_java_home "$candidate" && [ -x "$java_home/bin/$1" ] && return
  done
  return 1
}
