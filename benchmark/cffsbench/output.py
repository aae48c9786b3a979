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

    def load(self, experiment: str) -> list[Run]:
        return sorted(self.store.load(experiment), key=lambda run: MODELS.index(run.disk))

    def publish(self) -> None:
        self.docs.mkdir(parents=True, exist_ok=True)
        path = self.docs / "performance.md"
        text = path.read_text("utf-8") if path.exists() else "# Performance\n"
        for name, experiment in EXPERIMENTS.items():
            if runs := self.load(name):
                text = page.with_table(text, name, experiment.title, tables.render(runs))
        path.write_text(text, "utf-8")
        if picture := chart.render(self.load):
            path.with_suffix(".svg").write_text(picture, "utf-8")
