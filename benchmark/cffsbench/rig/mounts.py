"""A mounted file system, and what its daemon costs."""
import contextlib
import glob
import os
import subprocess
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from .host import LIMIT_SECONDS, expect, mount_point, run, stopwatch, wait_for
from .systems import System


@dataclass(frozen=True)
class Mount:
    root: Path
    ready_seconds: float
    daemons: list[int]

    def peak_mib(self) -> float:
        statuses = (Path(f"/proc/{pid}/status").read_text() for pid in self.daemons)
        return sum(int(status.split("VmHWM:")[1].split()[0]) for status in statuses) / 1024

    def cpu_seconds(self, prefix: str = "") -> float:
        """How long those of the daemon's living threads have run whose names start so."""
        threads = [path for pid in self.daemons for path in Path(f"/proc/{pid}/task").iterdir()
                   if (path / "comm").read_text().startswith(prefix)]
        return sum(int((path / "schedstat").read_text().split()[0]) for path in threads) / 1e9


@contextlib.contextmanager
def mounted(system: System, device: Path) -> Iterator[Mount]:
    """Leaving the block unmounts, and waits until the daemon, if there is one, has gone."""
    with mount_point() as root:
        daemons: list[int] = []
        # A forced unmount fails every call that waits for a daemon, so a hang becomes an error.
        abort = partial(subprocess.call, ["umount", "-f", "-l", root], stderr=subprocess.DEVNULL)
        watchdog = threading.Timer(LIMIT_SECONDS, abort)
        watchdog.daemon = True
        watchdog.start()
        try:
            seconds = stopwatch(lambda: system.mount(device, root))
            expect(os.path.ismount(root), "the mount command returned before the mount was there")
            daemons = _holders(device)
            yield Mount(root, seconds, daemons)
            run("umount", root)
        except BaseException:
            abort()
            raise
        finally:
            watchdog.cancel()
            wait_for(lambda: not any(map(_alive, daemons)), "the daemon to exit")
    wait_for(lambda: _released(device), "the file system to let go of the disk")


def _released(device: Path) -> bool:
    """A copy of the mount in another namespace keeps the file system alive, and unflushed."""
    with contextlib.suppress(OSError):
        os.close(os.open(device, os.O_RDONLY | os.O_EXCL))
        return True
    return False


def _holders(device: Path) -> list[int]:
    found = set()
    for link in glob.glob("/proc/[0-9]*/fd/*"):
        with contextlib.suppress(OSError):
            if os.readlink(link) == str(device):
                found.add(int(link.split("/")[2]))
    return sorted(found)


def _alive(pid: int) -> bool:
    """A process that nobody has reaped yet has no open files."""
    with contextlib.suppress(OSError):
        return any(os.listdir(task / "fd") for task in Path(f"/proc/{pid}/task").iterdir())
    return False
