"""One file system on one disk, taken through a series of phases."""
import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..report.results import Cell
from .disks import Traffic, attach, blank_image
from .mounts import Mount, mounted
from .systems import System

Phase = Callable[[Path], object]
KIB, MIB, GIB, TIB = (1 << 10 * power for power in range(1, 5))


@dataclass(frozen=True)
class Timing:
    seconds: float
    traffic: Traffic
    peak_mib: float


@dataclass(frozen=True)
class Trial:
    """Every phase starts on a new mount, with cold caches."""

    system: System
    model: str
    image: Path

    @contextlib.contextmanager
    def mount(self, model: str) -> Iterator[Mount]:
        with attach(self.image, model) as disk, mounted(self.system, disk.path) as mount:
            yield mount

    def untimed(self, phase: Phase) -> None:
        """Prepares or checks, on a disk without delay."""
        with self.mount("ram") as mount:
            phase(mount.root)

    def time(self, phase: Phase) -> Timing:
        """From the first call until the file system is unmounted and all is on the disk."""
        with attach(self.image, self.model) as disk:
            disk.forget()
            before = disk.traffic()
            with mounted(self.system, disk.path) as mount:
                start = time.monotonic()
                phase(mount.root)
                peak_mib = mount.peak_mib()
            disk.forget()
            return Timing(time.monotonic() - start, disk.traffic().since(before), peak_mib)

    def timed(self, row: str, phase: Phase, column: str | None = None) -> Cell:
        return self.cell(row, self.time(phase), column)

    def cell(self, row: str, timing: Timing, column: str | None = None) -> Cell:
        return Cell(row, column or self.system.name, timing.seconds, "s", timing.traffic.reads)


@contextlib.contextmanager
def formatted(system: System, model: str, size_bytes: int) -> Iterator[Trial]:
    with blank_image(size_bytes) as image:
        with attach(image, "ram") as disk:
            system.format(disk.path)
        yield Trial(system, model, image)
