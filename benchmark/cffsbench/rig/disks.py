"""Block devices that answer as slowly as a chosen kind of disk, and count their requests."""
import contextlib
import os
import signal
import subprocess
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from .host import CACHE, CHECKOUT, background, mount_point, run, scratch, wait_for

MODELS = ("hdd", "cloud", "ram", "nbd")
NBD_DELAY = "1ms"


@dataclass(frozen=True)
class Traffic:
    """Requests as the kernel counts them."""

    reads: int
    read_bytes: int
    flushes: int

    def since(self, then: "Traffic") -> "Traffic":
        return Traffic(self.reads - then.reads, self.read_bytes - then.read_bytes,
                       self.flushes - then.flushes)


class Disk:
    """A loop device."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.sys = Path("/sys/block", path.name)

    def traffic(self) -> Traffic:
        stat = [int(field) for field in (self.sys / "stat").read_text().split()]
        return Traffic(reads=stat[0], read_bytes=stat[2] * 512, flushes=stat[15])

    def forget(self) -> None:
        """Writes out and drops what the kernel has cached of the device."""
        run("blockdev", "--flushbufs", self.path)


@contextlib.contextmanager
def blank_image(size_bytes: int) -> Iterator[Path]:
    with scratch() as folder:
        image = Path(folder, "disk.img")
        image.touch()
        os.truncate(image, size_bytes)
        yield image


@contextlib.contextmanager
def attach(image: Path, model: str) -> Iterator[Disk]:
    """The model `ram` is a bare loop device. The others put a server between it and the image."""
    with contextlib.ExitStack() as stack:
        flags = []
        if model != "ram":
            image = stack.enter_context(_nbd(image) if model == "nbd" else _modelled(image, model))
            flags = ["--direct-io=on"]
        disk = stack.enter_context(_loop_device(image, *flags))
        (disk.sys / "queue/rotational").write_text("1" if model == "hdd" else "0")
        yield disk


@contextlib.contextmanager
def attach_with_power_switch(image: Path, seed: int, ignores_flushes: bool
                             ) -> Iterator[tuple[Disk, Callable[[], None]]]:
    """A `cloud` disk, and a function that cuts its power at the next flush and waits for that."""
    flags = ["ignore-flushes"] if ignores_flushes else []
    with (mount_point() as folder,
          _served(folder, _simdisk(), "cloud", image, folder, seed, *flags) as server,
          _loop_device(folder / "disk", "--direct-io=on") as disk):
        def cut_power() -> None:
            server.send_signal(signal.SIGUSR1)
            wait_for(lambda: server.poll() is not None, "a flush")

        yield disk, cut_power


@contextlib.contextmanager
def _loop_device(image: Path, *flags: str) -> Iterator[Disk]:
    disk = Disk(Path(run("losetup", "-f", "--show", *flags, image).strip()))
    try:
        yield disk
    finally:
        run("losetup", "-d", disk.path)


@contextlib.contextmanager
def _modelled(image: Path, model: str) -> Iterator[Path]:
    with mount_point() as folder, _served(folder, _simdisk(), model, image, folder):
        yield folder / "disk"


@contextlib.contextmanager
def _nbd(image: Path) -> Iterator[Path]:
    socket = image.with_name("socket")
    socket.unlink(missing_ok=True)
    with mount_point() as folder, background(
            "nbdkit", "-f", "--exit-with-parent", "-U", socket, "--filter=delay", "file", image,
            f"rdelay={NBD_DELAY}", f"wdelay={NBD_DELAY}"):
        wait_for(socket.exists, "nbdkit")
        with _served(folder, "nbdfuse", folder / "disk", "--unix", socket):
            yield folder / "disk"


@contextlib.contextmanager
def _served(folder: Path, *command: object) -> Iterator["subprocess.Popen[bytes]"]:
    """Runs a FUSE server that shows the one file `disk` in the folder."""
    def unmounted() -> bool:
        return subprocess.call(["umount", folder], stderr=subprocess.DEVNULL) == 0

    with background(*command) as server:
        try:
            wait_for((folder / "disk").exists, f"{command[0]} to start", seconds=20)
            yield server
        finally:
            # The mount of a server that has ended can no longer be examined with stat.
            if f" {folder.resolve()} " in Path("/proc/self/mounts").read_text(errors="replace"):
                wait_for(unmounted, "the loop device to let go")
                server.wait()


def _simdisk() -> Path:
    binary, source = CACHE / "simdisk", CHECKOUT / "benchmark/simdisk.c"
    if not binary.exists() or binary.stat().st_mtime < source.stat().st_mtime:
        CACHE.mkdir(exist_ok=True)
        flags = run("pkg-config", "--cflags", "--libs", "fuse3").split()
        run("gcc", "-O2", "-o", binary, source, *flags, "-lm", "-lpthread")
    return binary
