# shellcheck shell=sh
# What the launchers share. Each sets $scripts to its own directory, and then reads this file.

: "${scripts:?}"
PATH=${PATH:+$PATH:}/usr/sbin:/usr/bin:/sbin:/bin
# Java 17 decodes arguments and file names as the locale says, and knows only ASCII without one.
LC_ALL=C.UTF-8
export PATH LC_ALL
# shellcheck source=scripts/lib/java.sh
. "$scripts/lib/java.sh"

# Sets what depends on the command $1: its main class, its jars and its class-data archive.
locate() {
  program=$1
  first_heap=
  case $program in
    mkfs.cffs) module=mkfs-tool main=org.cffs.mkfs.MkfsCommand failure=1 first_heap=256m ;;
    fsck.cffs) module=fsck-tool main=org.cffs.fsck.FsckCommand failure=8 ;;
    cffs-mount) module=fs-fuse main=org.cffs.fuse.MountCommand failure=32 first_heap=240m ;;
    cffs) module=admin-tool main=org.cffs.admin.CffsCommand failure=1 ;;
  esac
  jars=${scripts%/*}/jars
  [ -d "$jars" ] || jars=${scripts%/*}/$module/target/jars
  [ -f "$jars/$module.jar" ] || give_up "not built yet; run $scripts/build"
  find_java java || give_up "Java 17 or later is needed; install default-jre-headless or set JAVA_HOME"
  archive=$jars/classes-${java_home##*/}.jsa
}

give_up() {
  printf '%s: %s\n' "$program" "$1" >&2
  exit "$failure"
}

# A JVM that is given a stale archive shares no classes at all, not even its own.
archive_is_fresh() {
  for file in "$jars"/*.jar "$java_home/release"; do
    # shellcheck disable=SC3013 # POSIX has had -nt since 2024, and every sh for much longer.
    [ "$archive" -nt "$file" ] || return 1
  done
}

# Whether the machine, and each control group around this process, has 512 MiB or more.
has_ample_memory() {
  case ${CFFS_JAVA_OPTS:-} in
    *MaxRAM* | *-Xmx* | *MaxHeapSize*) return 1 ;;
  esac
  { read -r _ kibibytes _ </proc/meminfo; } 2>/dev/null && [ "$kibibytes" -ge 524288 ] || return 1
  [ -r /proc/self/cgroup ] || return 0
  while IFS=: read -r _ controllers cgroup; do
    case $controllers in
      '') top=/sys/fs/cgroup limit=memory.max ;;
      *memory*) top=/sys/fs/cgroup/memory limit=memory.limit_in_bytes ;;
      *) continue ;;
    esac
    cgroup=$cgroup/
    while [ -n "$cgroup" ]; do
      cgroup=${cgroup%/*}
      bytes=max
      [ ! -r "$top$cgroup/$limit" ] || read -r bytes <"$top$cgroup/$limit"
      [ "$bytes" = max ] || [ "$bytes" -ge 536870912 ] || return 1
    done
  done </proc/self/cgroup
}

# Replaces this process with the located command. More JVM flags may be in $java_flags.
launch() {
  set -- -cp "$jars/*" "$main" "$@"
  if archive_is_fresh; then
    set -- "-XX:SharedArchiveFile=$archive" "$@"
  fi
  # Growing the heap in steps costs a collection each time. But this flag also raises the heap's
  # limit, which would then be more than a small machine has.
  if [ -n "$first_heap" ] && has_ample_memory; then
    java_flags="-Xms$first_heap ${java_flags:-}"
  fi
  if [ "$java_major" -ge 23 ]; then
    set -- --enable-native-access=ALL-UNNAMED --sun-misc-unsafe-memory-access=allow "$@"
  fi
  set -f
  # shellcheck disable=SC2086 # Each of these variables holds any number of words.
  exec ${java_wrapper:-} "$java_home/bin/java" \
    "@$scripts/jvm/common.options" "@$scripts/jvm/$program.options" \
    "-Djffi.boot.library.path=$jars/jni" ${java_flags:-} ${CFFS_JAVA_OPTS:-} "$@"
}
