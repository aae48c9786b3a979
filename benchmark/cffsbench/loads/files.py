"""Sets of files whose content follows from their number."""
import os
import random
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ..rig.host import expect, run
from ..rig.trial import MIB, Phase

_STARTS = 1_000_003
_NOISE = random.Random(1).randbytes(_STARTS + 4 * MIB)


def content(seed: int, size_bytes: int) -> bytes:
    """Up to 4 MiB that do not compress, and differ from seed to seed."""
    start = seed % _STARTS
    return _NOISE[start:start + size_bytes]


def put(path: str, data: bytes, flags: int = os.O_CREAT, sync: bool = False) -> None:
    file = os.open(path, os.O_WRONLY | flags, 0o644)
    try:
        expect(os.write(file, data) == len(data), "a write was cut short")
        if sync:
            os.fsync(file)
    finally:
        os.close(file)


def check(path: str, data: bytes) -> None:
    file = os.open(path, os.O_RDONLY)
    try:
        expect(os.read(file, len(data) + 1) == data, f"{path} reads back wrong")
    finally:
        os.close(file)


def commit(root: Path) -> None:
    """Some file systems commit on syncfs, and others on fsync of a directory."""
    run("sync", "-f", root)
    run("sync", root, ok=(0, 1))


def replace_at_random(root: Path, names: list[str], data: list[bytes]) -> None:
    """Makes the files in random order and then replaces each, committing after every 200."""
    chance = random.Random(2)
    numbers = range(len(names))
    for step, n in enumerate(chance.sample(numbers, len(names))
                             + chance.sample(numbers, len(names))):
        path = root / names[n]
        path.parent.mkdir(parents=True, exist_ok=True)
        put(f"{path}.new", data[n])
        os.rename(f"{path}.new", path)
        if step % 200 == 0:
            commit(root)


@dataclass(frozen=True)
class FileSet:
    """Files of one size, in numbered directories."""

    count: int
    size_bytes: int
    per_directory: int = 100
    prefix: str = "d"

    def directory(self, n: int) -> str:
        return f"{self.prefix}{n // self.per_directory}"

    def name(self, n: int) -> str:
        return f"{self.directory(n)}/f{n % self.per_directory}"

    def create(self, root: Path) -> None:
        for n in range(self.count):
            if n % self.per_directory == 0:
                os.mkdir(f"{root}/{self.directory(n)}")
            put(f"{root}/{self.name(n)}", content(n, self.size_bytes))

    def create_aged(self, root: Path) -> None:
        numbers = range(self.count)
        replace_at_random(root, [self.name(n) for n in numbers],
                          [content(n, self.size_bytes) for n in numbers])

    def reader(self, numbers: Iterable[int]) -> Phase:
        order = list(numbers)

        def read(root: Path) -> None:
            for n in order:
                check(f"{root}/{self.name(n)}", content(n, self.size_bytes))

        return read

    def read(self, root: Path) -> None:
        self.reader(range(self.count))(root)

    def overwrite(self, root: Path) -> None:
        for n in range(self.count):
            put(f"{root}/{self.name(n)}", content(n + self.count, self.size_bytes), flags=0)

    def remove(self, root: Path) -> None:
        for n in range(self.count):
            os.unlink(f"{root}/{self.name(n)}")

    def life(self) -> dict[str, Phase]:
        """The four phases of Ganger and Kaashoek's benchmark."""
        return {"create": self.create, "read": self.read, "overwrite": self.overwrite,
                "remove": self.remove}
