"""How each file system is made and mounted."""
from dataclasses import dataclass, replace
from pathlib import Path

from .host import SCRIPTS, run


@dataclass(frozen=True)
class System:
    name: str
    mkfs: tuple[str, ...]
    mounter: tuple[str, ...]
    options: tuple[str, ...] = ()
    atime: str = "noatime"

    def format(self, device: Path) -> None:
        run(*self.mkfs, device)

    def mount(self, device: Path, directory: Path) -> None:
        run(*self.mounter, "-o", ",".join((self.atime, *self.options)), device, directory)

    def with_relatime(self) -> "System":
        # fuse2fs has no such option: it is what it does with access times on.
        return replace(self, atime="atime" if self.name == "fuse2fs" else "relatime")


def cffs(name: str, mkfs_arguments: str = "", options: str = "") -> System:
    return System(name, (str(SCRIPTS / "mkfs.cffs"), "-q", "-F", *mkfs_arguments.split()),
                  (str(SCRIPTS / "cffs-mount"),), tuple(filter(None, options.split(","))))


def _peer(name: str, mkfs: str, mounter: str, *options: str) -> System:
    return System(name, tuple(mkfs.split()), tuple(mounter.split()), options)


CFFS = cffs("C-FFS")
NODEFRAG = cffs("nodefrag", options="nodefrag")
NEITHER = cffs("neither", "-O ^embed", "group=none")
EMBEDDED = cffs("embedded inodes", options="group=none")
# `group=none` defragments nothing, so neither do its rivals.
GROUPING = cffs("grouping", "-O ^embed", "nodefrag")
BOTH = cffs("both", options="nodefrag")

EXT4 = _peer("ext4", "mkfs.ext4 -qF -E nodiscard,lazy_itable_init=0,lazy_journal_init=1",
             "mount -t ext4")
KERNEL_PEERS = (
    EXT4,
    _peer("XFS", "mkfs.xfs -qfK", "mount -t xfs"),
    _peer("btrfs", "mkfs.btrfs -qfK", "mount -t btrfs", "nodiscard"),
)
FUSE_PEERS = (
    _peer("fuse2fs", "mkfs.ext4 -qF -O ^has_journal -E nodiscard,lazy_itable_init=0", "fuse2fs"),
    _peer("ntfs-3g", "mkfs.ntfs -qFQ", "ntfs-3g", "big_writes"),
)
# It is read-only, so it is made from a folder and takes part only in reading.
SQUASHFS = _peer("squashfs", "mksquashfs", "mount -t squashfs", "ro")
EVERY_SYSTEM = (CFFS, *KERNEL_PEERS, *FUSE_PEERS)


def parse(text: str) -> System:
    """A peer's name, or cffs[:MKFS_ARGUMENTS[:MOUNT_OPTIONS]]."""
    if text.startswith("cffs:"):
        return cffs(text, *text.split(":", 2)[1:])
    known = {system.name.lower(): system for system in EVERY_SYSTEM} | {"cffs": CFFS}
    if text.lower() not in known:
        raise ValueError(text)
    return known[text.lower()]
