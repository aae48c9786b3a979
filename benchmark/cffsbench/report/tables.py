"""An experiment's runs as Markdown."""
from collections.abc import Iterable, Sequence

from .results import Cell, Ratio, Run

_MISSING = "–"


def render(runs: Sequence[Run]) -> str:
    """Runs share a table if they share their scale and conditions."""
    alike: dict[tuple[str, str], list[Run]] = {}
    for run in runs:
        alike.setdefault((run.caption, run.conditions), []).append(run)
    return "\n".join(f"{caption} {conditions.partition('; ')[0].rstrip('.')}.\n\n{_table(group)}"
                     for (caption, conditions), group in alike.items())


def machines(runs: Iterable[Run]) -> str:
    """Where and when the runs were made, each said once."""
    places = dict.fromkeys(run.conditions.partition("; ")[2] for run in runs)
    return " ".join(f"Measured on {place}" for place in places)


def number(value: float) -> str:
    """About three significant digits."""
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


def _table(runs: Sequence[Run]) -> str:
    columns = list(dict.fromkeys(
        name for run in runs for name in (*(cell.column for cell in run.cells), *run.failed)))
    ratios = list({ratio.heading: ratio for run in runs for ratio in run.ratios
                   if set(ratio.rivals) & set(columns)}.values())
    lines = [_line(["Disk", "", *columns, *(ratio.heading for ratio in ratios)]),
             "|---|---|" + "--:|" * (len(columns) + len(ratios)) + "\n"]
    for run in runs:
        for row, unit in {cell.row: cell.unit for cell in run.cells}.items():
            cells = run.row(row)
            lines.append(_line([
                run.disk, f"{row}, {unit}" if unit else row,
                *("failed" if name in run.failed else _figure(cells.get(name)) for name in columns),
                *(_ratio(run, row, ratio) for ratio in ratios)]))
    return "".join(lines)


def _line(texts: Iterable[str]) -> str:
    return "| " + " | ".join(text.replace("|", "\\|") for text in texts) + " |\n"


def _figure(cell: Cell | None) -> str:
    if cell is None:
        return _MISSING
    value = f"{cell.value:,.0f}" if cell.unit == "requests" else number(cell.value)
    return value if cell.reads is None else f"{value} ({cell.reads:,.0f})"


def _ratio(run: Run, row: str, ratio: Ratio) -> str:
    speedup = run.speedup(row, ratio)
    return _MISSING if speedup is None else f"**{number(speedup)}**"
