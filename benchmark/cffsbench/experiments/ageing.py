"""What age costs, and what defragmentation costs and wins back."""
import json
import os
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..loads.churn import DIRECTORIES, SIZES, Churn
from ..loads.files import FileSet
from ..loads.history import History
from ..loads.tree import Tree
from ..report.results import Cell
from ..rig.host import SCRIPTS, run
from ..rig.systems import CFFS, NODEFRAG, cffs
from ..rig.trial import GIB, KIB, MIB, Phase, Trial, formatted
from .plan import Experiment, Plan, Setting, against, on_each, phases

_REST_SECONDS = 30


def _then_rest(phase: Phase) -> Phase:
    def run_and_rest(root: Path) -> None:
        phase(root)
        time.sleep(_REST_SECONDS)

    return run_and_rest


def rested(setting: Setting) -> Plan:
    source = setting.tree()
    fresh, aged, after_rest, after_reading = map(
        cffs, ("fresh copy", "aged", "rested", "read and rested"))

    def age_untidily_and_read(trial: Trial) -> Iterator[Cell]:
        replace(trial, system=NODEFRAG).untimed(source.age)
        trial.untimed(_then_rest(source.grep))
        yield trial.timed("grep", source.grep)

    grep = {"grep": source.grep}
    return Plan(
        f"grep in {source.description}: fresh from tar; aged and unmounted at once; aged and left "
        f"alone for {_REST_SECONDS} seconds; and aged with `-o nodefrag`, then read once on an "
        "ordinary mount and left alone.",
        on_each([fresh], phases(grep, prepare=source.untar))
        | on_each([aged], phases(grep, prepare=source.age))
        | on_each([after_rest], phases(grep, prepare=_then_rest(source.age)))
        | on_each([after_reading], age_untidily_and_read),
        [against(after_rest.name, fresh.name)])


def history(setting: Setting) -> Plan:
    commits = History(setting.history, setting.scaled(1_000), setting.work)
    last = Tree(commits.last / "tree", 1, setting.work)
    lives = {"grep, fresh": commits.check_out_last, "grep, aged": commits.check_out_each,
             "grep, rested": _then_rest(commits.check_out_each)}

    def steps(trial: Trial) -> Iterator[Cell]:
        for row, life in lives.items():
            with formatted(trial.system, trial.model, 4 * GIB) as new:
                new.untimed(life)
                yield new.timed(row, last.grep)

    return setting.beside_peers(
        f"grep in a git work tree of {len(last.files):,} files and {last.size_bytes / 1e6:,.0f} "
        f"MB: checked out at once; taken through {len(commits.commits):,} commits with a sync "
        f"after each; and then left alone for {_REST_SECONDS} seconds.", steps)


def ageing_cost(setting: Setting) -> Plan:
    source = setting.tree()
    return Plan(
        f"The ageing itself, of {source.description}, with `-o nodefrag` and without.",
        on_each((NODEFRAG, CFFS), phases({"ageing": source.age, "grep afterwards": source.grep})),
        [against(CFFS.name, NODEFRAG.name)])


def defrag(setting: Setting) -> Plan:
    source = setting.tree()
    fresh, aged, mended = cffs("fresh copy"), cffs("aged"), "defragmented"

    def age_and_mend(trial: Trial) -> Iterator[Cell]:
        trial.untimed(source.age)
        yield trial.timed("grep", source.grep)
        trial.untimed(lambda root: run(SCRIPTS / "cffs", "defrag", root / "tree"))
        yield trial.timed("grep", source.grep, mended)

    return Plan(
        f"grep in {source.description}: fresh from tar, aged, and after `cffs defrag`.",
        on_each([fresh], phases({"grep": source.grep}, prepare=source.untar))
        | on_each([aged], age_and_mend), [against(mended, fresh.name)])


def churn(setting: Setting) -> Plan:
    volume_mib, operations = max(32, setting.scaled(48)), setting.scaled(20_000)
    cache = f"cache={volume_mib // 6}M"
    without, with_it = cffs(NODEFRAG.name, "", f"{cache},nodefrag"), cffs(CFFS.name, "", cache)

    def steps(trial: Trial) -> Iterator[Cell]:
        load = Churn()
        with trial.mount("ram") as mount:
            load.mix(mount.root, operations)
            fullness = _fullness(trial, mount.root)
        yield trial.timed("read every file", load.read_all)
        layout = json.loads(run(SCRIPTS / "cffs", "layout", "--json", trial.image))
        for row, field in (("within files", "withinFiles"), ("between files", "betweenFiles")):
            yield Cell(f"layout score {row}", trial.system.name, layout[field]["score"], "")
        yield fullness

    return Plan(
        f"The defragmentation paper's mix of creates, deletes, reads and writes, in {DIRECTORIES} "
        f"directories on {volume_mib:,} MiB with `{cache}`: until the disk is 75% full, and "
        f"{operations:,} more. Its bursts are a tenth of the paper's, and files have {SIZES}.",
        on_each((without, with_it), steps, volume_mib * MIB), [against(CFFS.name, NODEFRAG.name)])


def nearly_full(setting: Setting) -> Plan:
    volume_mib, operations = max(32, setting.scaled(128)), setting.scaled(15_000)
    files = FileSet(setting.scaled(4_000), KIB)
    fresh, without, aged = cffs("fresh"), cffs("aged, nodefrag", "", "nodefrag"), cffs("aged")

    def steps(trial: Trial, ageing: bool) -> Iterator[Cell]:
        with trial.mount("ram") as mount:
            if ageing:
                Churn().hover(mount.root, 0.7, operations)
            fullness = _fullness(trial, mount.root)
        yield from phases(files.life())(trial)
        yield fullness

    return Plan(
        f"{files.count:,} files of 1 KiB on {volume_mib:,} MiB that were first filled to 70% and "
        f"aged by {operations:,} creates and deletes, of files with {SIZES}.",
        on_each([fresh], partial(steps, ageing=False), volume_mib * MIB)
        | on_each([without, aged], partial(steps, ageing=True), volume_mib * MIB),
        [against(aged.name, fresh.name), against(aged.name, without.name)])


def _fullness(trial: Trial, root: Path) -> Cell:
    space = os.statvfs(root)
    return Cell("disk in use", trial.system.name, 100 - 100 * space.f_bfree / space.f_blocks, "%")


EXPERIMENTS = (
    Experiment("rested", "Ageing, and tidying at rest", rested, ("hdd",)),
    Experiment("history", "Ageing through a git history", history, ("hdd",)),
    Experiment("ageing-cost", "What defragmentation costs", ageing_cost, ("hdd",)),
    Experiment("defrag", "Defragmenting on request", defrag, ("hdd",)),
    Experiment("churn", "The defragmentation paper's ageing", churn, ("hdd",)),
    Experiment("nearly-full", "Ageing at 70% full", nearly_full, ("hdd",)),
)
