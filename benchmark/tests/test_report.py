"""The arithmetic and the wording of the report. Nothing here mounts or needs root."""
import contextlib
import io
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from cffsbench.experiments.plan import Plan
from cffsbench.loads.files import FileSet
from cffsbench.report import chart, page, tables
from cffsbench.report.results import Cell, Ratio, Run, Store
from cffsbench.rig.host import Failure
from cffsbench.runner import measure

BEST = Ratio("× best", "C-FFS", ["ext4", "XFS"])


def reading(values: dict[str, float], unit: str = "s", disk: str = "hdd",
            caption: str = "Ten files.", failed: tuple[str, ...] = ()) -> Run:
    cells = [Cell("read", name, value, unit, 1200) for name, value in values.items()]
    return Run(disk, caption, "One run.", cells, [BEST], list(failed))


class RatioTest(unittest.TestCase):
    def test_a_time_is_set_against_the_shortest(self) -> None:
        self.assertEqual(reading({"C-FFS": 2, "ext4": 1, "XFS": 8}).speedup("read", BEST), 0.5)

    def test_a_rate_is_set_against_the_highest(self) -> None:
        run = reading({"C-FFS": 2, "ext4": 1, "XFS": 8}, "MB/s")
        self.assertEqual(run.speedup("read", BEST), 0.25)

    def test_there_is_none_for_memory_or_when_a_rival_failed(self) -> None:
        self.assertIsNone(reading({"C-FFS": 2, "ext4": 1}, "MiB").speedup("read", BEST))
        self.assertIsNone(reading({"C-FFS": 2, "ext4": 9}, failed=("XFS",)).speedup("read", BEST))


class TableTest(unittest.TestCase):
    def test_ratios_never_cross_runs(self) -> None:
        text = tables.render([reading({"C-FFS": 2, "ext4": 25}), reading({"C-FFS": 1}, disk="ram")])
        self.assertEqual(text.splitlines(), [
            "Ten files. One run.", "",
            "| Disk |  | C-FFS | ext4 | × best |",
            "|---|---|--:|--:|--:|",
            "| hdd | read, s | 2.00 (1,200) | 25.0 (1,200) | **12.5** |",
            "| ram | read, s | 1.00 (1,200) | – | – |"])

    def test_another_scale_gets_its_own_caption(self) -> None:
        text = tables.render([reading({"C-FFS": 2}), reading({"C-FFS": 1}, caption="One file.")])
        self.assertEqual((text.count("| Disk |"), text.count("One file.")), (2, 1))

    def test_a_failure_shows(self) -> None:
        self.assertIn("| failed |", tables.render([reading({"ext4": 2}, failed=("C-FFS",))]))


class PageTest(unittest.TestCase):
    def test_only_the_marked_part_changes(self) -> None:
        old = "Before\n<!-- benchmark a -->\nold\n<!-- end -->\nAfter\n"
        self.assertEqual(page.with_table(old, "a", "A", "new"), old.replace("old", "new"))

    def test_a_missing_section_is_added_once(self) -> None:
        once = page.with_table("Prose\n", "a", "Title", "table")
        self.assertIn("### Title", once)
        self.assertEqual(page.with_table(once, "a", "Title", "table"), once)

    def test_an_unclosed_marker_swallows_no_prose(self) -> None:
        with self.assertRaises(ValueError):
            page.with_table("<!-- benchmark a -->\nProse\n<!-- benchmark b -->\n<!-- end -->",
                            "a", "A", "table")


class ChartTest(unittest.TestCase):
    def test_bars_are_in_proportion_and_names_are_escaped(self) -> None:
        run = reading({"C-FFS": 1, "a<b": 4})
        picture = ElementTree.fromstring(chart.render(lambda name: [run] * (name == "small")) or "")
        ours, other = (float(bar.attrib["width"]) for bar in picture.findall("{*}rect")[-2:])
        self.assertAlmostEqual(other / ours, 4)

    def test_nothing_measured_draws_nothing(self) -> None:
        self.assertIsNone(chart.render(lambda _: []))


class MeasuringTest(unittest.TestCase):
    def test_a_run_replaces_only_that_of_its_disk_and_all_of_it(self) -> None:
        kept, new = reading({"ext4": 3}, disk="ram"), reading({"C-FFS": 1})
        with tempfile.TemporaryDirectory() as folder:
            for run in (reading({"C-FFS": 2, "ext4": 5}), kept, new):
                Store(Path(folder)).save("small", run)
            self.assertEqual(Store(Path(folder)).load("small"), [new, kept])

    def test_the_median_is_kept_though_another_job_fails(self) -> None:
        def broken(_: str) -> list[Cell]:
            raise Failure("no")

        times = iter((9, 1, 2))
        plan = Plan("", {"a": broken, "b": lambda _: [Cell("read", "b", next(times), "s")]})
        with contextlib.redirect_stderr(io.StringIO()):
            run = measure("test", plan, "ram", repeats=3)
        self.assertEqual((run.cells, run.failed), ([Cell("read", "b", 2, "s")], ["a"]))

    def test_wrong_content_is_noticed(self) -> None:
        files = FileSet(3, 100)
        with tempfile.TemporaryDirectory() as folder:
            files.create(Path(folder))
            files.read(Path(folder))
            files.overwrite(Path(folder))
            self.assertRaises(Failure, files.read, Path(folder))
