"""The papers' ageing programs, which create and delete files of random sizes."""
import math
import os
import random
from pathlib import Path

from ..rig.host import expect
from ..rig.trial import KIB
from .files import check, commit, content, put

DIRECTORIES = 50
SIZES = "log-normal sizes with a median of 4 KiB"
_COMMIT_EVERY = 1000  # five seconds' worth, at the defragmentation paper's 200 requests a second


class Churn:
    """Fullness is estimated from the sizes, so every configuration meets the same operations."""

    def __init__(self) -> None:
        self.chance = random.Random(5)
        self.names: list[list[str]] = [[] for _ in range(DIRECTORIES)]
        self.versions: dict[str, tuple[int, int]] = {}  # each file's seed and size
        self.operations = 0
        self.used_bytes = 0
        self.capacity_bytes = 0

    def hover(self, root: Path, fullness: float, operations: int) -> None:
        """Ganger and Kaashoek: the emptier the disk is, the likelier a create, else a delete."""
        def step() -> None:
            creating = self.chance.random() < 0.5 + 5 * (fullness - self._fullness())
            directory = self.chance.randrange(DIRECTORIES)
            self._do(root, "create" if creating else "delete", directory)

        self._start(root)
        while self._fullness() < fullness - 0.01:
            step()
        for _ in range(operations):
            step()

    def mix(self, root: Path, operations: int) -> None:
        """The defragmentation paper: bursts in one directory, and more deletes once 75% full."""
        self._start(root)
        while self._fullness() < 0.75:
            self._burst(root, deletes_percent=5)
        end = self.operations + operations
        while self.operations < end:
            self._burst(root, deletes_percent=5 if self._fullness() < 0.75 else 10)

    def read_all(self, root: Path) -> None:
        """Directory by directory, in the order in which each is listed."""
        found = 0
        for directory in range(DIRECTORIES):
            for name in os.listdir(f"{root}/old{directory}"):
                self._read(root, f"old{directory}/{name}")
                found += 1
        expect(found == len(self.versions), "files are missing after the ageing")

    def _start(self, root: Path) -> None:
        space = os.statvfs(root)
        self.capacity_bytes = space.f_bfree * space.f_frsize
        for directory in range(DIRECTORIES):
            os.mkdir(f"{root}/old{directory}")

    def _fullness(self) -> float:
        return self.used_bytes / self.capacity_bytes

    def _burst(self, root: Path, deletes_percent: int) -> None:
        directory = self.chance.randrange(DIRECTORIES)
        for kind in self.chance.choices(("create", "delete", "read", "write"),
                                        (10, deletes_percent, 70 - deletes_percent, 20),
                                        k=self.chance.randint(10, 500)):
            self._do(root, kind, directory)

    def _do(self, root: Path, kind: str, directory: int) -> None:
        self.operations += 1
        names = self.names[directory]
        if kind == "create" or not names:
            names.append(f"old{directory}/f{self.operations}")
            self._write(root, names[-1])
        elif kind == "read":
            self._read(root, self.chance.choice(names))
        elif kind == "write":
            name = self.chance.choice(names)
            self._forget(name)
            self._write(root, name)
        else:
            name = names.pop(self.chance.randrange(len(names)))
            self._forget(name)
            os.unlink(f"{root}/{name}")
        if self.operations % _COMMIT_EVERY == 0:
            commit(root)

    def _read(self, root: Path, name: str) -> None:
        check(f"{root}/{name}", content(*self.versions[name]))

    def _write(self, root: Path, name: str) -> None:
        size_bytes = min(256 * KIB, math.ceil(self.chance.lognormvariate(math.log(4 * KIB), 1.3)))
        self.versions[name] = self.operations, size_bytes
        self.used_bytes += _footprint(size_bytes)
        put(f"{root}/{name}", content(*self.versions[name]), os.O_CREAT | os.O_TRUNC)

    def _forget(self, name: str) -> None:
        self.used_bytes -= _footprint(self.versions.pop(name)[1])


def _footprint(size_bytes: int) -> int:
    """The content, and about what its rounding and its directory entry take."""
    return size_bytes + 512
