"""One Java program, on C-FFS through fs-nio and on the kernel's file systems."""
import contextlib
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..report.results import Cell
from ..rig.disks import attach
from ..rig.host import CHECKOUT, run
from ..rig.mounts import mounted
from ..rig.systems import CFFS, KERNEL_PEERS
from ..rig.trial import GIB, Timing, Trial
from .plan import OVER_KERNEL, Experiment, Plan, Setting, on_each

_PHASES = ("create", "read", "remove")
_HEAP_MIB = 256


@dataclass(frozen=True)
class JavaLoad:
    """benchmark/NioLoad.java, with a new JVM for each phase."""

    count: int
    classes: Path

    @staticmethod
    def compiled(count: int, work: Path) -> "JavaLoad":
        run(_tool("javac"), "-d", work, CHECKOUT / "benchmark/NioLoad.java")
        return JavaLoad(count, work)

    def steps(self, trial: Trial) -> Iterator[Cell]:
        for phase in _PHASES:
            yield trial.cell(phase, self.time(trial, phase))

    def time(self, trial: Trial, phase: str) -> Timing:
        """C-FFS is given the disk itself, and its time includes opening that."""
        with attach(trial.image, trial.model) as disk:
            disk.forget()
            before = disk.traffic()
            with contextlib.ExitStack() as stack:
                target = (disk.path if trial.system == CFFS
                          else stack.enter_context(mounted(trial.system, disk.path)).root)
                output = run(_tool("java"), f"-Xmx{_HEAP_MIB}m", "-cp",
                             f"{self.classes}:{CHECKOUT}/fs-nio/target/jars/*",
                             "NioLoad", phase, self.count, target)
            disk.forget()
            start = int(output.split()[0]) / 1e9
            return Timing(time.monotonic() - start, disk.traffic().since(before), 0)


def _tool(name: str) -> Path:
    return Path(os.environ["JAVA_HOME"], "bin", name)


def beside_kernel(setting: Setting) -> Plan:
    load = JavaLoad.compiled(setting.scaled(100_000), setting.work)
    systems = [system for system in (CFFS, *KERNEL_PEERS)
               if not setting.chosen_systems or system in setting.chosen_systems]
    return Plan(f"{load.count:,} files of 1 KiB, 100 to a directory, through `java.nio.file.Files` "
                "in a new JVM. C-FFS is opened with fs-nio, and is not mounted.",
                on_each(systems, load.steps),
                [OVER_KERNEL])


def small_heap(setting: Setting) -> Plan:
    load = JavaLoad.compiled(setting.scaled(1_000_000), setting.work)
    return Plan(f"{load.count:,} files of 1 KiB through fs-nio, in a heap of {_HEAP_MIB} MiB.",
                on_each([CFFS], load.steps, 4 * GIB * (1 + load.count // 2_000_000)))


EXPERIMENTS = (
    Experiment("java", "Small files from Java", beside_kernel, ("cloud", "ram")),
    Experiment("java-heap", "A million files from Java", small_heap, ("ram",)),
)
