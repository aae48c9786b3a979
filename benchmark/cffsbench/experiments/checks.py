"""Work that the design does not favour, beside the peers."""
import os
import random
import struct
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..loads.files import FileSet, content, put
from ..report.results import Cell
from ..rig.host import expect, run
from ..rig.systems import EVERY_SYSTEM
from ..rig.trial import GIB, KIB, MIB, Trial
from .plan import Experiment, Plan, Setting, phases

_THREADS = 8
_BLOCK = 4 * KIB


def random_reads(setting: Setting) -> Plan:
    files = FileSet(setting.scaled(8_000), 16 * KIB)
    sample = random.Random(6).sample(range(files.count), setting.scaled(400))

    def steps(trial: Trial) -> Iterator[Cell]:
        trial.untimed(files.create)
        timing = trial.time(files.reader(sample))
        yield trial.cell("read", timing)
        yield Cell("read from the disk", trial.system.name, timing.traffic.read_bytes / MIB, "MiB")

    return setting.beside_peers(
        f"{len(sample):,} files, picked at random from {files.count:,} of 16 KiB.", steps)


def fsyncs(setting: Setting) -> Plan:
    each = setting.scaled(25)
    files = FileSet(_THREADS * each, _BLOCK, each)

    def writer(root: Path, first: int) -> None:
        os.mkdir(root / files.directory(first))
        for n in range(first, first + each):
            put(f"{root}/{files.name(n)}", content(n, _BLOCK), sync=True)

    def write(root: Path) -> None:
        with ThreadPoolExecutor(_THREADS) as pool:
            list(pool.map(partial(writer, root), range(0, files.count, each)))

    def steps(trial: Trial) -> Iterator[Cell]:
        timing = trial.time(write)
        trial.untimed(files.read)
        yield trial.cell("create and fsync", timing)
        yield Cell("cache flushes", trial.system.name, timing.traffic.flushes, "requests")

    return setting.beside_peers(
        f"{_THREADS} threads each create and fsync {each:,} files of 4 KiB. An fsync is durable "
        "only if it waits for a cache flush, so the flushes are counted.", steps)


def postmark(setting: Setting) -> Plan:
    files, transactions = max(10, setting.scaled(2_000)), setting.scaled(8_000)
    script = setting.work / "postmark"
    script.write_text(f"set number {files}\nset transactions {transactions}\n"
                      "set subdirectories 20\nset seed 42\nrun\nquit\n")

    def transact(root: Path) -> None:
        output = run("postmark", script, cwd=root)
        expect("Deleting files...Done" in output and "Error" not in output, "PostMark failed")

    return setting.beside_peers(
        f"PostMark with {files:,} files in 20 directories, and {transactions:,} transactions.",
        phases({"whole run": transact}))


def fio(setting: Setting) -> Plan:
    mebibytes, requests = setting.scaled(256), setting.scaled(1_500)

    def fill(root: Path) -> None:
        """Each block repeats its own offset, which is fio's pattern %o."""
        with open(root / "large", "wb", buffering=MIB) as file:
            for offset in range(0, mebibytes * MIB, _BLOCK):
                file.write(struct.pack("=Q", offset) * (_BLOCK // 8))

    def job(root: Path, *options: str) -> None:
        run("fio", "--name=random", "--filename=large", f"--bs={_BLOCK}", f"--size={mebibytes}m",
            f"--io_size={requests * _BLOCK}", "--ioengine=psync", "--fallocate=none",
            "--verify=pattern", "--verify_state_save=0", *options, cwd=root)

    def steps(trial: Trial) -> Iterator[Cell]:
        writes = ("--rw=randwrite", "--verify_pattern=0x5a")
        trial.untimed(fill)
        yield trial.timed("read", lambda root: job(root, "--rw=randread", "--verify_pattern=%o"))
        yield trial.timed("write", lambda root: job(root, *writes, "--do_verify=0"))
        trial.untimed(lambda root: job(root, *writes, "--verify_only"))

    return setting.beside_peers(
        f"fio makes {requests:,} random requests of 4 KiB, one at a time and buffered, in a file "
        f"of {mebibytes:,} MiB. The times include starting fio.",
        steps, max(4 * GIB, 2 * mebibytes * MIB))


def relatime(setting: Setting) -> Plan:
    source = setting.tree(0.2)
    systems = [system.with_relatime() for system in setting.chosen_systems or EVERY_SYSTEM]
    return replace(setting, chosen_systems=systems).beside_peers(
        f"The first grep under `relatime`, which sets every access time, in {source.description}.",
        phases({"grep": source.grep}, prepare=source.untar))


EXPERIMENTS = (
    Experiment("random-reads", "Random reads of single files", random_reads, ("cloud",)),
    Experiment("fsyncs", "fsync from several threads", fsyncs, ("hdd",)),
    Experiment("postmark", "PostMark", postmark, ("cloud",)),
    Experiment("fio", "Random I/O in a large file", fio, ("cloud",)),
    Experiment("relatime", "Access times", relatime, ("cloud",)),
)
