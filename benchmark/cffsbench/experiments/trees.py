"""Whole trees: cffs import, export and rm, beside tar and rm on the kernel's file systems."""
import math
from collections.abc import Iterator
from pathlib import Path

from ..report.results import Cell
from ..rig.host import SCRIPTS, expect, run
from ..rig.systems import CFFS, KERNEL_PEERS
from ..rig.trial import Trial
from .plan import OVER_KERNEL, Experiment, Plan, Setting, on_each

_DATA_BYTES = 300_000_000


def whole_trees(setting: Setting) -> Plan:
    source = setting.tree()
    copies = math.ceil(setting.scaled(_DATA_BYTES) / source.size_bytes)
    archive, exported = setting.work / "copies.tar", setting.work / "exported.tar"
    for copy in range(copies):
        run("tar", "-rf", archive, "--sort=name", f"--transform=s,^\\.,{copy},S",
            "-C", source.source, ".")
    cffs = SCRIPTS / "cffs"

    def steps(trial: Trial) -> Iterator[Cell]:
        ours = trial.system.mounter == CFFS.mounter

        def copy_in(root: Path) -> None:
            if ours:
                run(cffs, "import", archive, root / "data")
            else:
                run("tar", "-xf", archive, "-C", root, "--one-top-level=data")

        def copy_out(root: Path) -> None:
            if ours:
                run(cffs, "export", root / "data", exported)
            else:
                run("tar", "-cf", exported, "-C", root / "data", ".")

        def compare(root: Path) -> None:
            for tar in (archive, exported):
                run("tar", "-df", tar, "-C", root / "data")
            expect(_count(exported) == _count(archive) + 1, "the exported archive lacks files")
            exported.unlink()

        def remove(root: Path) -> None:
            run(*([cffs] if ours else []), "rm", "-r", root / "data")

        yield trial.timed("import, or tar x", copy_in)
        yield trial.timed("export, or tar c", copy_out)
        trial.untimed(compare)
        yield trial.timed("rm -r", remove)

    return Plan(
        f"An archive of {archive.stat().st_size / 1e6:,.0f} MB, with {copies} copies of "
        f"{source.description}. C-FFS uses its own commands, and the others tar and rm.",
        on_each(setting.chosen_systems or (CFFS, *KERNEL_PEERS), steps),
        [OVER_KERNEL])


def _count(archive: Path) -> int:
    return len(run("tar", "-tf", archive).splitlines())


EXPERIMENTS = (Experiment("whole-trees", "Whole trees", whole_trees, ("cloud",)),)
