"""The headline chart: a panel of bars for each work on each disk."""
from collections.abc import Callable, Iterator, Sequence
from html import escape

from ..rig.systems import CFFS, FUSE_PEERS
from .results import Cell, Run
from .tables import number

_WORKS = (
    ("small", "read", "Read small files"),
    ("tree", "grep", "grep a source tree"),
    ("orders", "shuffled", "Read in random order"),
    ("tree", "untar", "Unpack a source tree"),
    ("large", "read", "Read a large file"),
)
_DISKS = {"hdd": "Hard disk (modelled)", "cloud": "Cloud volume (modelled)", "ram": "No disk delay"}
_OURS, _KERNEL, _FUSE, _INK, _FAINT = "#d1490b", "#56789b", "#b3c1cf", "#1f2328", "#59636e"
_MARGIN, _TOP, _PANEL, _LABEL, _BAR, _LINE = 20, 92, 280, 56, 170, 15


def render(load: Callable[[str], Sequence[Run]]) -> str | None:
    """`load` gives an experiment's runs. None if nothing that the chart shows was measured."""
    works = [(title, {run.disk: list(run.row(row).values()) for run in load(experiment)
                      if run.disk in _DISKS and run.row(row)})
             for experiment, row, title in _WORKS]
    disks = [disk for disk in _DISKS if any(disk in panels for _, panels in works)]
    if not disks:
        return None
    width = 2 * _MARGIN + _PANEL * max(2, len(disks))
    lefts = {disk: _MARGIN + n * _PANEL for n, disk in enumerate(disks)}
    shapes = [*_heading(), *(_text(x, _TOP - 12, _DISKS[disk], 14, bold=True)
                             for disk, x in lefts.items())]
    y = _TOP
    for title, panels in works:
        if panels:
            shapes.append(f'<path d="M{_MARGIN} {y}H{width - _MARGIN}" stroke="#d8dee4"/>')
            for disk, cells in panels.items():
                shapes += _panel(lefts[disk], y, title, cells)
            y += 34 + _LINE * max(map(len, panels.values()))
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{y + 6}" '
        f'viewBox="0 0 {width} {y + 6}" font-family="Helvetica, Arial, sans-serif" role="img">',
        "<title>Seconds that C-FFS and its peers take</title>",
        '<rect width="100%" height="100%" fill="#fff"/>', *shapes, "</svg>\n"])


def _heading() -> Iterator[str]:
    yield _text(_MARGIN, 28, "Seconds from cold caches: shorter is faster", 17, bold=True)
    for x, colour, name in ((0, _OURS, CFFS.name), (70, _KERNEL, "in the kernel"),
                            (176, _FUSE, "other FUSE")):
        yield _bar(_MARGIN + x, 40, 11, colour)
        yield _text(_MARGIN + x + 16, 50, name, 12)
    yield _text(_MARGIN + _PANEL, 50, "Each panel has its own scale.", 12, colour=_FAINT)


def _panel(x: int, y: int, title: str, cells: Sequence[Cell]) -> Iterator[str]:
    yield _text(x, y + 18, title, 12, colour=_FAINT)
    longest = max(cell.value for cell in cells)
    for n, cell in enumerate(cells):
        top, length = y + 26 + n * _LINE, _BAR * cell.value / longest
        ours = cell.column == CFFS.name
        in_fuse = cell.column in (peer.name for peer in FUSE_PEERS)
        colour = _OURS if ours or cell.column.startswith("cffs:") else _FUSE if in_fuse else _KERNEL
        yield _text(x, top + 10, cell.column, 11, bold=ours)
        yield _bar(x + _LABEL, top, length, colour)
        yield _text(x + _LABEL + length + 5, top + 10, number(cell.value), 11, bold=ours)


def _bar(x: float, y: float, length: float, colour: str) -> str:
    return f'<rect x="{x}" y="{y}" width="{length:.1f}" height="11" fill="{colour}"/>'


def _text(x: float, y: float, text: str, size: int, bold: bool = False, colour: str = _INK) -> str:
    weight = ' font-weight="bold"' if bold else ""
    return (f'<text x="{x:.0f}" y="{y}" font-size="{size}" fill="{colour}"{weight}>'
            f"{escape(text)}</text>")
