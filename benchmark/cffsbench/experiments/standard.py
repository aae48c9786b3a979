"""The standard works, beside the peers, and the first of them over a network volume."""
import os
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from ..loads.files import FileSet, content
from ..report.results import Cell
from ..rig.disks import NBD_DELAY
from ..rig.host import expect, run
from ..rig.systems import System
from ..rig.trial import GIB, KIB, MIB, Trial
from .plan import Experiment, Plan, Setting, phases


def small(setting: Setting) -> Plan:
    files = FileSet(setting.scaled(10_000), KIB)
    return setting.beside_peers(
        f"{files.count:,} files of 1 KiB, 100 to a directory.", phases(files.life()))


def tree(setting: Setting) -> Plan:
    source = setting.tree()
    return setting.beside_peers(
        f"tar, grep, find and rm on {source.description}.",
        phases({"untar": source.untar, "grep": source.grep, "grep 5 times": source.grep_five_times,
                "find": source.find, "rm": source.remove}))


def aged(setting: Setting) -> Plan:
    source = setting.tree()
    snapshots: dict[System, Path] = {}

    def steps(trial: Trial) -> Iterator[Cell]:
        """Ageing is slow, so each file system does it once, and later runs start from a copy."""
        if trial.system in snapshots:
            run("cp", "--sparse=always", snapshots[trial.system], trial.image)
        else:
            trial.untimed(source.age)
            snapshot = setting.work / f"aged{len(snapshots)}.img"
            run("cp", "--sparse=always", trial.image, snapshot)
            snapshots[trial.system] = snapshot
        yield trial.timed("grep", source.grep)

    return setting.beside_peers(
        f"grep in {source.description}, made in random order and then replaced file by file, with "
        "a sync after every 200 files.", steps)


def large(setting: Setting) -> Plan:
    mebibytes = setting.scaled(256)

    def write(root: Path) -> None:
        with open(root / "large", "wb") as file:
            for n in range(mebibytes):
                file.write(content(n, MIB))

    def read(root: Path) -> None:
        with open(root / "large", "rb", buffering=0) as file:
            expect(all(file.read(MIB) == content(n, MIB) for n in range(mebibytes)),
                   "the large file reads back wrong")

    return setting.beside_peers(
        f"One file of {mebibytes:,} MiB, 1 MiB at a time.", phases({"write": write, "read": read}),
        max(4 * GIB, 2 * mebibytes * MIB))


def mail(setting: Setting) -> Plan:
    letters, beside_copy = setting.scaled(300), setting.scaled(30)

    def make_maildir(root: Path) -> None:
        for folder in "tmp", "new":
            (root / folder).mkdir()

    def deliver(root: Path, first: int = 0, count: int = letters) -> None:
        for n in range(first, first + count):
            with open(root / "tmp/letter", "wb", buffering=0) as file:
                file.write(content(n, 5 * KIB))
                os.fsync(file.fileno())
            os.rename(root / "tmp/letter", root / f"new/{n}")
            folder = os.open(root / "new", os.O_RDONLY)
            os.fsync(folder)
            os.close(folder)

    def deliver_beside_copy(root: Path) -> None:
        command = ["dd", "if=/dev/zero", f"of={root}/large", "bs=1M", "count=3000", "status=none"]
        with subprocess.Popen(command) as copy:
            try:
                time.sleep(0.5)
                deliver(root, letters, beside_copy)
            finally:
                copy.kill()
        (root / "large").unlink()

    return setting.beside_peers(
        f"{letters:,} letters are delivered to a maildir, each with two fsyncs, and then "
        f"{beside_copy:,} more while a large file is copied in.",
        phases({"deliver": deliver, "beside a copy": deliver_beside_copy}, make_maildir))


def nbd(setting: Setting) -> Plan:
    files = FileSet(setting.scaled(2_000), KIB)
    return setting.beside_peers(
        f"{files.count:,} files of 1 KiB on a volume that nbdkit serves over a Unix socket, "
        f"adding {NBD_DELAY} to each read and write. nbdfuse and a loop device attach it.",
        phases({"create": files.create, "read": files.read}))


_DISKS = ("hdd", "cloud", "ram")
EXPERIMENTS = (
    Experiment("small", "Small files", small, _DISKS),
    Experiment("tree", "A source tree", tree, _DISKS),
    Experiment("aged", "An aged source tree", aged, _DISKS),
    Experiment("large", "A large file", large, _DISKS),
    Experiment("mail", "Mail", mail, ("hdd", "cloud")),
    Experiment("nbd", "A network volume", nbd, ("nbd",), any_disk=False),
)
