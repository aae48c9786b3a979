"""The C-FFS papers' experiments on embedded inodes and grouping."""
from collections.abc import Iterator

from ..loads.files import FileSet
from ..loads.project import Project
from ..report.results import Cell
from ..rig.systems import BOTH, EMBEDDED, GROUPING, NEITHER
from ..rig.trial import KIB, MIB, Trial
from .plan import Experiment, Plan, Setting, against, on_each, phases

_FOUR = (NEITHER, EMBEDDED, GROUPING, BOTH)
_GAIN = (against(BOTH.name, NEITHER.name),)


def techniques(setting: Setting) -> Plan:
    files = FileSet(setting.scaled(10_000), KIB)
    return Plan(
        f"{files.count:,} files of 1 KiB, 100 to a directory. `mkfs.cffs -O ^embed` and "
        "`-o group=none` turn the techniques off. None of the four defragments.",
        on_each(_FOUR, phases(files.life())), _GAIN)


def techniques_aged(setting: Setting) -> Plan:
    files = FileSet(setting.scaled(10_000), KIB)
    sample = [n for n in range(files.count) if n // files.per_directory % 5 == 0]
    return Plan(
        f"{files.count:,} files of 1 KiB, made in random order and then replaced one by one. "
        f"Every fifth directory is read: {len(sample):,} files.",
        on_each(_FOUR, phases({"read": files.reader(sample)}, prepare=files.create_aged)), _GAIN)


def sizes(setting: Setting) -> Plan:
    most_files, most_mib = setting.scaled(1_000), setting.scaled(32)

    def steps(trial: Trial) -> Iterator[Cell]:
        for kib in (1, 8, 64, 512, 4096):
            count = max(1, min(most_files, most_mib * MIB // (kib * KIB)))
            files = FileSet(count, kib * KIB, prefix=f"size{kib}-")
            for verb, phase in (("write", files.create), ("read", files.read)):
                timing = trial.time(phase)
                yield Cell(f"{verb} {kib:,} KiB", trial.system.name,
                           count * kib * KIB / 1e6 / timing.seconds, "MB/s", timing.traffic.reads)

    return Plan(f"{most_files:,} files of each size, or {most_mib:,} MiB of them if that is less, "
                "with neither technique and with both.", on_each((NEITHER, BOTH), steps), _GAIN)


def cvs(setting: Setting) -> Plan:
    project = Project(setting.scaled(25), setting.work)
    steps = phases({"checkout": project.checkout, "compile": project.compile,
                    "search": project.search})
    return Plan(
        f"A generated C program of {project.files:,} files is checked out with cvs, built with "
        "make and gcc, and searched for a string that is not there. cvs itself sleeps for up to "
        "a second at the end.", on_each((NEITHER, EMBEDDED, BOTH), steps), _GAIN)


EXPERIMENTS = (
    Experiment("techniques", "Embedded inodes and grouping", techniques, ("hdd", "cloud")),
    Experiment("techniques-aged", "The two techniques after ageing", techniques_aged, ("hdd",)),
    Experiment("sizes", "Throughput by file size", sizes, ("cloud",)),
    Experiment("cvs", "Checkout, compile and search", cvs, ("hdd",)),
)
