"""Measured figures, and the folder in which they are kept."""
import json
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

_TIMES, _RATES = ("s", "µs a file"), ("MB/s",)


@dataclass(frozen=True)
class Cell:
    row: str
    column: str
    value: float
    unit: str
    reads: float | None = None


@dataclass(frozen=True)
class Ratio:
    """How many times as fast the subject's column is as the best of its rivals'."""

    heading: str
    subject: str
    rivals: Sequence[str]


@dataclass(frozen=True)
class Run:
    """One experiment on one disk. Figures are compared only within a run."""

    disk: str
    caption: str
    conditions: str
    cells: Sequence[Cell]
    ratios: Sequence[Ratio] = ()
    failed: Sequence[str] = ()

    def row(self, name: str) -> dict[str, Cell]:
        return {cell.column: cell for cell in self.cells if cell.row == name}

    def speedup(self, row: str, ratio: Ratio) -> float | None:
        """None if the row is no speed, or if a rival failed: that one might have been the best."""
        cells = self.row(row)
        subject = cells.get(ratio.subject)
        rivals = [cells[name].value for name in ratio.rivals if name in cells]
        if subject is None or not rivals or set(ratio.rivals) & set(self.failed):
            return None
        if subject.unit in _TIMES:
            return min(rivals) / subject.value
        return subject.value / max(rivals) if subject.unit in _RATES else None


def medians(cells: Iterable[Cell]) -> list[Cell]:
    repeats: dict[tuple[str, str, str], list[Cell]] = {}
    for cell in cells:
        repeats.setdefault((cell.row, cell.column, cell.unit), []).append(cell)
    merged = []
    for (row, column, unit), same in repeats.items():
        value = round(statistics.median(cell.value for cell in same), 4)
        reads = [cell.reads for cell in same if cell.reads is not None]
        merged.append(Cell(row, column, value, unit, statistics.median(reads) if reads else None))
    return merged


class Store:
    """A file for each experiment. A run replaces the whole of the earlier one on its disk."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def load(self, experiment: str) -> list[Run]:
        path = self.folder / f"{experiment}.jsonl"
        lines = path.read_text("utf-8").splitlines() if path.exists() else []
        return [_decode(json.loads(line)) for line in lines]

    def save(self, experiment: str, run: Run) -> None:
        runs = {earlier.disk: earlier for earlier in self.load(experiment)} | {run.disk: run}
        self.folder.mkdir(parents=True, exist_ok=True)
        draft = self.folder / f"{experiment}.new"
        draft.write_text("".join(json.dumps(asdict(one)) + "\n" for one in runs.values()), "utf-8")
        draft.replace(draft.with_suffix(".jsonl"))


def _decode(fields: dict[str, Any]) -> Run:
    return Run(fields["disk"], fields["caption"], fields["conditions"],
               [Cell(**cell) for cell in fields["cells"]],
               [Ratio(**ratio) for ratio in fields["ratios"]], fields["failed"])
