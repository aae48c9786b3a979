"""Where the time goes when the disk is not the limit."""
import json
import os
import statistics
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ..loads.files import FileSet
from ..report.results import Cell
from ..rig.host import SCRIPTS, run, scratch, stopwatch
from ..rig.systems import CFFS
from ..rig.trial import KIB, Trial
from .plan import Experiment, Plan, Setting, on_each

_UNANSWERED = ("forget", "batch_forget")
_THREADS = {"compiling": "C1 Compiler", "collecting garbage": "VM Thread",
            "reading ahead and writing back": "cffs-"}
_BATCHES, _CALLS_IN_A_BATCH = 21, 500


def profile(setting: Setting) -> Plan:
    files, source = FileSet(setting.scaled(10_000), KIB), setting.tree()
    work = files.life() | {"untar": source.untar, "grep": source.grep, "find": source.find,
                           "rm": source.remove}

    def steps(trial: Trial) -> Iterator[Cell]:
        with scratch() as memory:
            for column, phase in work.items():
                with trial.mount(trial.model) as mount:
                    before = {job: mount.cpu_seconds(name) for job, name in _THREADS.items()}
                    seconds = stopwatch(partial(phase, mount.root))
                    busy = {job: mount.cpu_seconds(name) - before[job]
                            for job, name in _THREADS.items()}
                    trips, trip_seconds = _round_trips(mount.root), _bare_trip_seconds(mount.root)
                own_seconds = stopwatch(partial(phase, Path(memory)))
                yield Cell("time", column, seconds, "s")
                yield Cell("round trips", column, trips, "requests")
                yield Cell("an empty round trip", column, 1e6 * trip_seconds, "µs")
                yield Cell("the same work on tmpfs", column, own_seconds, "s")
                yield Cell("floor", column, own_seconds + trips * trip_seconds, "s")
                for job, job_seconds in busy.items():
                    yield Cell(job, column, job_seconds, "s of processor")

    return Plan(
        f"C-FFS alone, with {files.count:,} files of 1 KiB and then {source.description}. The "
        "times leave out the unmount. An empty round trip is a `statfs`, and the floor is the time "
        "on tmpfs plus that many of them.", on_each([CFFS], steps))


def _round_trips(root: Path) -> int:
    output = run(SCRIPTS / "cffs", "stats", "--json", root)
    calls: dict[str, int] = json.loads(output)["operations"]
    return sum(count for name, count in calls.items() if name not in _UNANSWERED)


def _bare_trip_seconds(root: Path) -> float:
    """The kernel never caches statfs, and the daemon answers it from memory."""
    def batch() -> None:
        for _ in range(_CALLS_IN_A_BATCH):
            os.fstatvfs(directory)

    directory = os.open(root, os.O_RDONLY)
    try:
        return statistics.median(stopwatch(batch) for _ in range(_BATCHES)) / _CALLS_IN_A_BATCH
    finally:
        os.close(directory)


EXPERIMENTS = (Experiment("profile", "Where the time goes", profile, ("ram",)),)
