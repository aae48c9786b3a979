"""A data set larger than the daemon's cache, read in a walk and in other orders."""
import math
import random
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ..loads.tree import Tree
from ..report.results import Cell
from ..rig.disks import blank_image
from ..rig.host import expect, run
from ..rig.systems import CFFS, KERNEL_PEERS, SQUASHFS
from ..rig.trial import GIB, Phase, Trial
from .plan import OVER_KERNEL, Experiment, Plan, Setting, against, on_each

_DATA_BYTES = 300_000_000
_THREADS = 4


class Copies:
    """Numbered copies of a tree, side by side."""

    def __init__(self, source: Tree, least_bytes: int) -> None:
        self.source = source
        self.count = math.ceil(least_bytes / source.size_bytes)
        self.files = [(f"{copy}/tree/{name}", (source.source / name).stat().st_size)
                      for copy in range(self.count) for name in source.files]

    def untar(self, root: Path) -> None:
        for copy in range(self.count):
            (root / str(copy)).mkdir()
            self.source.untar(root / str(copy))

    def walk(self, root: Path) -> None:
        self._search(root, "grep", "-rac")

    def parallel(self, root: Path) -> None:
        self._search(root, "rg", "-uuu", f"-j{_THREADS}", "--include-zero", "-c")

    def shuffled(self, root: Path) -> None:
        def read(files: list[tuple[str, int]]) -> bool:
            return all(len((root / name).read_bytes()) == size for name, size in files)

        order = random.Random(4).sample(self.files, len(self.files))
        with ThreadPoolExecutor(_THREADS) as pool:
            shares = (order[first::_THREADS] for first in range(_THREADS))
            expect(all(pool.map(read, shares)), "a file reads back with another size")

    def _search(self, root: Path, *command: str) -> None:
        counts = run("env", "LC_ALL=C", *command, "Copyright", root, ok=(0, 1))
        expect(len(counts.splitlines()) == len(self.files), f"{command[0]} misses files")


def orders(setting: Setting) -> Plan:
    copies = Copies(setting.tree(), setting.scaled(_DATA_BYTES))
    unpacked, squashed = setting.work / "copies", setting.work / "copies.squashfs"

    def read(trial: Trial) -> Iterator[Cell]:
        timed: dict[str, Phase] = {
            "walk": copies.walk, "parallel": copies.parallel,
            "du": lambda root: run("du", "-s", root), "shuffled": copies.shuffled}
        for row, phase in timed.items():
            if row != "shuffled" or trial.model != "hdd":
                yield trial.timed(row, phase)

    def fill_and_read(trial: Trial) -> Iterator[Cell]:
        trial.untimed(copies.untar)
        return read(trial)

    def squash_and_read(model: str) -> list[Cell]:
        if not squashed.exists():
            unpacked.mkdir()
            copies.untar(unpacked)
            run(*SQUASHFS.mkfs, unpacked, squashed, "-comp", "zstd", "-Xcompression-level", "3",
                "-no-duplicates")
            run("rm", "-r", unpacked)
        with blank_image(4 * GIB) as image:
            run("dd", f"if={squashed}", f"of={image}", "bs=1M", "conv=notrunc")
            return list(read(Trial(SQUASHFS, model, image)))

    systems = setting.chosen_systems or (CFFS, *KERNEL_PEERS)
    return Plan(
        f"{copies.count} copies of {copies.source.description}: grep, ripgrep with {_THREADS} "
        f"threads, du, and {_THREADS} threads that read each file once in random order, which is "
        "left out on the hard disk. squashfs is compressed with zstd, and keeps duplicates.",
        on_each(systems, fill_and_read) | {SQUASHFS.name: squash_and_read},
        [OVER_KERNEL,
         against(CFFS.name, SQUASHFS.name)])


EXPERIMENTS = (Experiment("orders", "Reading in other orders", orders, ("hdd", "cloud")),)
