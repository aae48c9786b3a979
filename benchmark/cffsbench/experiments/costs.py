"""What C-FFS itself costs: at scale, at rest, when traced, and when it builds an image."""
import contextlib
import os
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ..loads.files import FileSet, commit
from ..report.results import Cell
from ..rig.disks import attach, blank_image
from ..rig.host import SCRIPTS, background, expect, run, stopwatch, wait_for
from ..rig.systems import CFFS, EXT4, System, cffs
from ..rig.trial import GIB, KIB, TIB, Trial
from .plan import Experiment, Job, Plan, Setting, against, on_each

_SETTLE_SECONDS, _IDLE_SECONDS = 6, 10


def big_directory(setting: Setting) -> Plan:
    return _growth(setting.scaled(50_000), None, "in one directory")


def big_tree(setting: Setting) -> Plan:
    return _growth(setting.scaled(100_000), 100, "in directories of 100")


def _growth(fewer: int, per_directory: int | None, where: str) -> Plan:
    def steps(files: FileSet, trial: Trial) -> Iterator[Cell]:
        def walk(root: Path) -> None:
            found = run("find", root, "-type", "f", "-size", "0", "-printf", ".")
            expect(len(found) == files.count, "find misses files")

        timings = {"create": trial.time(files.create), "list and stat": trial.time(walk)}
        for row, timing in timings.items():
            yield Cell(row, trial.system.name, 1e6 * timing.seconds / files.count, "µs a file")
        yield Cell("the daemon's peak memory", trial.system.name,
                   max(timing.peak_mib for timing in timings.values()), "MiB")

    jobs: dict[str, Job] = {}
    for count in (fewer, 10 * fewer):
        files = FileSet(count, 0, per_directory or count)
        jobs |= on_each([cffs(f"{count:,} files")], partial(steps, files), 64 * GIB)
    first, second = jobs
    return Plan(f"Empty files {where}. The daemon's warm-up weighs more on the smaller number.",
                jobs, [against(second, first)])


def startup(_: Setting) -> Plan:
    def start(column: str, size_bytes: int, model: str) -> list[Cell]:
        with blank_image(size_bytes) as image:
            with attach(image, model) as disk:
                mkfs_seconds = stopwatch(lambda: CFFS.format(disk.path))
            with Trial(CFFS, model, image).mount(model) as mount:
                return [Cell("mkfs", column, mkfs_seconds, "s"),
                        Cell("mount", column, mount.ready_seconds, "s"),
                        Cell("space that the image takes", column,
                             image.stat().st_blocks * 512 / KIB, "KiB")]

    return Plan("A new file system on a sparse image. The times include starting Java.",
                {name: partial(start, name, size) for name, size in
                 (("1 GiB", GIB), ("8 TiB", 8 * TIB))}, [against("8 TiB", "1 GiB")])


def idle(setting: Setting) -> Plan:
    files = FileSet(setting.scaled(1_000), KIB)

    def steps(trial: Trial) -> Iterator[Cell]:
        with trial.mount(trial.model) as mount:
            files.create(mount.root)
            commit(mount.root)
            time.sleep(_SETTLE_SECONDS)
            before = mount.cpu_seconds()
            time.sleep(_IDLE_SECONDS)
            used, peak_mib = mount.cpu_seconds() - before, mount.peak_mib()
        yield Cell("processor time", CFFS.name, 100 * used / _IDLE_SECONDS, "% of a core")
        yield Cell("peak memory", CFFS.name, peak_mib, "MiB")

    return Plan(f"The daemon over {_IDLE_SECONDS} idle seconds, starting {_SETTLE_SECONDS} seconds "
                f"after {files.count:,} files were written.", on_each([CFFS], steps))


def tracing(setting: Setting) -> Plan:
    files = FileSet(setting.scaled(10_000), KIB)
    off, on = cffs("off"), cffs("on")

    @contextlib.contextmanager
    def traced(root: Path) -> Iterator[None]:
        def recording() -> bool:
            if not record.exists():
                return False
            os.statvfs(root)
            return record.stat().st_size > 0

        record = setting.work / "trace"
        record.unlink(missing_ok=True)
        with background(SCRIPTS / "cffs", "trace", "-o", record, root) as tracer:
            wait_for(recording, "the trace to start")
            yield
            expect(tracer.poll() is None, "the trace ended early")

    def steps(trial: Trial) -> Iterator[Cell]:
        for row, phase in (("create", files.create), ("read", files.read)):
            with trial.mount(trial.model) as mount:
                with traced(mount.root) if trial.system == on else contextlib.nullcontext():
                    seconds = stopwatch(partial(phase, mount.root))
            yield Cell(row, trial.system.name, seconds, "s")

    return Plan(f"{files.count:,} files of 1 KiB, without and with `cffs trace` recording every "
                "class of event. The times leave out the unmount.",
                on_each((off, on), steps), [against(on.name, off.name)])


def image_building(setting: Setting) -> Plan:
    files = FileSet(setting.scaled(100_000), 2 * KIB)
    source, size_bytes = setting.work / "source", max(4 * GIB, files.count * 32 * KIB)
    source.mkdir()
    files.create(source)

    def build(column: str, system: System, model: str) -> list[Cell]:
        with blank_image(size_bytes) as image:
            seconds = stopwatch(lambda: run(*system.mkfs, "-d", source, image))
            Trial(system, model, image).untimed(files.reader(range(0, files.count, 23)))
        return [Cell("build", column, seconds, "s")]

    return Plan(
        f"An image is built from {files.count:,} files of 2 KiB, 100 to a directory. The files "
        "and the image are in memory.",
        {name: partial(build, name, system) for name, system in
         (("mkfs.cffs", CFFS), ("mke2fs", EXT4))}, [against("mkfs.cffs", "mke2fs")])


EXPERIMENTS = (
    Experiment("tracing", "Tracing", tracing, ("ram",)),
    Experiment("big-directory", "A big directory", big_directory, ("ram",)),
    Experiment("big-tree", "A big tree", big_tree, ("ram",)),
    Experiment("startup", "mkfs and mount by size", startup, ("ram",)),
    Experiment("idle", "An idle mount", idle, ("ram",), any_disk=False),
    Experiment("mkfs-d", "Building an image", image_building, ("ram",), any_disk=False),
)
