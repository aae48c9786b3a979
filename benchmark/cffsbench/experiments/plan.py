"""What an experiment is."""
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..loads.tree import Tree, default_source
from ..report.results import Cell, Ratio
from ..rig.systems import CFFS, EVERY_SYSTEM, FUSE_PEERS, KERNEL_PEERS, System
from ..rig.trial import GIB, Phase, Trial, formatted

Job = Callable[[str], Iterable[Cell]]  # is given the disk model
Steps = Callable[[Trial], Iterable[Cell]]

OVER_KERNEL = Ratio("Speed-up over the kernel's best", CFFS.name,
                    [peer.name for peer in KERNEL_PEERS])
OVER_FUSE = Ratio("Speed-up over FUSE's best", CFFS.name, [peer.name for peer in FUSE_PEERS])


@dataclass(frozen=True)
class Setting:
    """What the user chose, and a folder that lasts as long as the experiment."""

    chosen_systems: Sequence[System]
    scale: float
    source: Path | None
    history: Path
    work: Path

    def scaled(self, count: int) -> int:
        return max(1, round(count * self.scale))

    def tree(self, share: float = 1) -> Tree:
        return Tree(self.source or default_source(), share * self.scale, self.work)

    def beside_peers(self, caption: str, steps: Steps, size_bytes: int = 4 * GIB) -> "Plan":
        """The same steps on C-FFS and its peers, or on those that were chosen."""
        systems = self.chosen_systems or EVERY_SYSTEM
        return Plan(caption, on_each(systems, steps, size_bytes), [OVER_KERNEL, OVER_FUSE])


@dataclass(frozen=True)
class Plan:
    """The caption states the scale. A job that fails does not stop the others."""

    caption: str
    jobs: Mapping[str, Job]
    ratios: Sequence[Ratio] = ()


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    plan: Callable[[Setting], Plan]
    disks: Sequence[str]  # unless others are chosen
    any_disk: bool = True


def on_each(systems: Iterable[System], steps: Steps, size_bytes: int = 4 * GIB) -> dict[str, Job]:
    return {system.name: partial(on_one, system, steps, size_bytes) for system in systems}


def on_one(system: System, steps: Steps, size_bytes: int, model: str) -> list[Cell]:
    with formatted(system, model, size_bytes) as trial:
        return list(steps(trial))


def phases(timed: Mapping[str, Phase], prepare: Phase | None = None) -> Steps:
    def steps(trial: Trial) -> Iterator[Cell]:
        if prepare:
            trial.untimed(prepare)
        for row, phase in timed.items():
            yield trial.timed(row, phase)

    return steps


def against(subject: str, rival: str) -> Ratio:
    return Ratio(f"Speed-up of {subject} over {rival}", subject, [rival])
