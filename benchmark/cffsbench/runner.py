"""Runs experiments, and saves and publishes each run as it ends."""
import datetime
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .experiments.plan import Experiment, Plan, Setting
from .output import Output
from .report import tables
from .report.results import Cell, Run, medians
from .rig.host import Failure, describe_machine, scratch
from .rig.systems import System


@dataclass(frozen=True)
class Runner:
    systems: Sequence[System]
    disks: Sequence[str]
    repeats: int
    scale: float
    source: Path | None
    history: Path
    output: Output

    def run(self, experiment: Experiment) -> bool:
        """Returns whether all of it worked."""
        disks = self.disks if self.disks and experiment.any_disk else experiment.disks
        with scratch() as work:
            try:
                plan = experiment.plan(
                    Setting(self.systems, self.scale, self.source, self.history, Path(work)))
            except (Failure, OSError) as cause:
                _note(f"{experiment.name} FAILED: {cause}")
                return False
            return all([self._run_on(disk, experiment.name, plan) for disk in disks])

    def _run_on(self, disk: str, name: str, plan: Plan) -> bool:
        run = measure(name, plan, disk, self.repeats)
        if run.cells:
            print(f"\n{name}: {tables.render([run])}", flush=True)
            self.output.store.save(name, run)
            try:
                self.output.publish()
            except ValueError as cause:
                _note(f"performance.md: {cause}; mend it, and run with --report")
                return False
        return not run.failed


def measure(name: str, plan: Plan, disk: str, repeats: int) -> Run:
    """The jobs take turns, so that a slow minute of the machine does not fall on just one."""
    cells: dict[str, list[Cell]] = {label: [] for label in plan.jobs}
    for _ in range(repeats):
        for label in list(cells):
            start = time.monotonic()
            try:
                cells[label] += plan.jobs[label](disk)
                _note(f"{name} on {disk}, {label}: done in {time.monotonic() - start:.0f} s")
            except Exception as cause:
                _note(f"{name} on {disk}, {label} FAILED: {type(cause).__name__}: {cause}")
                del cells[label]
    count = "One run" if repeats == 1 else f"The median of {repeats} runs"
    return Run(disk, plan.caption, f"{count}; {describe_machine()}; {datetime.date.today()}.",
               medians(cell for some in cells.values() for cell in some), plan.ratios,
               [label for label in plan.jobs if label not in cells])


def _note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
