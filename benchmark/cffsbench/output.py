"""Where the figures go: the store, the page and the chart."""
from dataclasses import dataclass
from pathlib import Path

from .experiments import EXPERIMENTS
from .report import chart, page, tables
from .report.results import Run, Store
from .rig.disks import MODELS


@dataclass(frozen=True)
class Output:
    store: Store
    docs: Path
    adds_tables: bool = False  # or else only those that the page has are rewritten

    def load(self, experiment: str) -> list[Run]:
        return sorted(self.store.load(experiment), key=lambda run: MODELS.index(run.disk))

    def publish(self) -> None:
        self.docs.mkdir(parents=True, exist_ok=True)
        path = self.docs / "performance.md"
        text = path.read_text("utf-8") if path.exists() else "# Performance\n"
        shown = {name: runs for name in EXPERIMENTS
                 if (self.adds_tables or page.has_table(text, name)) and (runs := self.load(name))}
        machines = tables.machines(run for runs in shown.values() for run in runs)
        text = page.with_table(text, "machine", "The machine", machines)
        for name, runs in shown.items():
            text = page.with_table(text, name, EXPERIMENTS[name].title, tables.render(runs))
        path.write_text(text, "utf-8")
        if picture := chart.render(self.load):
            path.with_suffix(".svg").write_text(picture, "utf-8")
