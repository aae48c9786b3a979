"""Layout that programs steer: by key, and by naming a place."""
import os
import random
from collections.abc import Iterator
from pathlib import Path

from ..loads.files import FileSet, content
from ..report.results import Cell
from ..rig.host import SCRIPTS, run
from ..rig.systems import cffs
from ..rig.trial import KIB, Trial
from .plan import Experiment, Plan, Setting, against, on_each

_KEYS = 100
_FIRST_UID = 60_000


def keys(setting: Setting) -> Plan:
    """File n has the key n % _KEYS, and an owner to match."""
    directories, wanted = setting.scaled(60), (17, 50, 83)
    files = FileSet(directories * _KEYS, 8 * KIB, _KEYS)
    plain, owner, hint = cffs("by directory"), cffs("by owner", "", "group=uid"), cffs("by hint")

    def create(root: Path, hinting: bool) -> None:
        for n in range(files.count):
            if n % _KEYS == 0:
                (root / files.directory(n)).mkdir()
                (root / files.directory(n)).chmod(0o777)
            os.seteuid(_FIRST_UID + n % _KEYS)
            try:
                with open(root / files.name(n), "wb") as file:
                    if hinting:
                        os.setxattr(file.fileno(), "cffs.key", b"key%d" % (n % _KEYS))
                    file.write(content(n, files.size_bytes))
            finally:
                os.seteuid(0)

    def steps(trial: Trial) -> Iterator[Cell]:
        trial.untimed(lambda root: create(root, hinting=trial.system == hint))
        yield trial.timed(f"read {len(wanted)} keys", files.reader(
            n for key in wanted for n in range(key, files.count, _KEYS)))
        yield trial.timed(f"read {len(wanted)} directories", files.reader(
            n for key in wanted for n in range(files.count)
            if n // _KEYS == key * directories // _KEYS))

    return Plan(
        f"Each of {_KEYS} keys has one file of 8 KiB in each of {directories:,} directories. They "
        "are grouped by directory, by owner (`-o group=uid`), or by the `cffs.key` hint.",
        on_each((plain, owner, hint), steps),
        [against(owner.name, plain.name), against(hint.name, plain.name)])


def place(setting: Setting) -> Plan:
    files = FileSet(setting.scaled(250), 200 * KIB, per_directory=2)
    numbers = range(files.count)
    shuffled = random.Random(4).sample(numbers, files.count)
    spread, placed = cffs("as created"), "collocated"

    def collocate(root: Path) -> None:
        directories = dict.fromkeys(root / files.directory(n) for n in numbers)
        run(SCRIPTS / "cffs", "place", *directories)

    def reads(trial: Trial, column: str) -> Iterator[Cell]:
        yield trial.timed("read in random order", files.reader(shuffled), column)
        yield trial.timed("read in order of creation", files.read, column)

    def steps(trial: Trial) -> Iterator[Cell]:
        trial.untimed(files.create)
        yield from reads(trial, spread.name)
        trial.untimed(collocate)
        yield from reads(trial, placed)

    return Plan(
        f"{files.count:,} files of 200 KiB, two to a top-level directory, on a sparse image of "
        "1 TB, before and after `cffs place`.",
        on_each([spread], steps, 10**12), [against(placed, spread.name)])


EXPERIMENTS = (
    Experiment("keys", "Reading by key across directories", keys, ("hdd",)),
    Experiment("place", "Collocating a hot set", place, ("hdd",)),
)
