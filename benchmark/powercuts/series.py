"""One image that goes through power cut after power cut."""
import contextlib
import itertools
import multiprocessing
import random
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from cffsbench.rig.disks import attach, attach_with_power_switch
from cffsbench.rig.host import SCRIPTS, Failure, expect, run, wait_for
from cffsbench.rig.mounts import mounted
from cffsbench.rig.systems import cffs

from .loads import LOADS, Load

# A small cache starts write-back between commits, and makes the journal empty itself early.
_SYSTEMS = [cffs("C-FFS", options=f"cache={size}") for size in ("2M", "16M", "128M")]
# A round is measured in synced steps, so that a slow machine tests as much as a fast one.
_MOST_STEPS_PER_ROUND = 100
_LOAD_ERRORS = (Failure, OSError, ValueError, sqlite3.Error)


class _Worker:
    """Runs a load until its first error. It is a process, since a failed disk can cause SIGBUS."""

    def __init__(self, load: Load, directory: Path, last_step: int) -> None:
        context = multiprocessing.get_context("fork")
        self.load = load
        self.first_step = last_step + 1
        self.finished_step = context.RawValue("q", last_step)
        self.errors = context.SimpleQueue()
        self.process = context.Process(target=self._work, args=(directory,))
        self.process.start()

    def _work(self, directory: Path) -> None:
        try:
            for step in self.load.steps(directory, itertools.count(self.first_step)):
                self.finished_step.value = step
        except (*_LOAD_ERRORS, KeyboardInterrupt) as error:
            self.errors.put(str(error))

    def steps_done(self) -> int:
        return int(self.finished_step.value) - self.first_step + 1

    def expect_running(self) -> None:
        if not self.errors.empty():
            raise Failure(f"{self.load.name} failed while the power was on: {self.errors.get()}")
        expect(self.process.is_alive(), f"{self.load.name} died while the power was on")


class Series:
    """Its methods raise Failure when something was lost or damaged."""

    def __init__(self, image: Path, seed: int, ignores_flushes: bool) -> None:
        self.image = image
        self.chance = random.Random(seed)
        self.ignores_flushes = ignores_flushes
        self.finished_steps = {load.name: 0 for load in LOADS}
        _SYSTEMS[0].format(image)
        with self._mounted_safely() as root:
            for load in LOADS:
                load.prepare(root / load.name)

    def cut(self) -> None:
        """Mounts, checks what the previous cut left, runs the loads, cuts, and runs fsck."""
        seed = self.chance.getrandbits(31)
        with (attach_with_power_switch(self.image, seed, self.ignores_flushes) as (disk, cut_power),
              mounted(self.chance.choice(_SYSTEMS), disk.path) as mount):
            self._check_files(mount.root)
            with self._running_loads(mount.root) as workers:
                steps = self.chance.randint(1, _MOST_STEPS_PER_ROUND)
                wait_for(lambda: sum(worker.steps_done() for worker in workers
                                     if worker.load.syncs) >= steps, "the loads to make progress")
                for worker in workers:
                    worker.expect_running()
                cut_power()
                wait_for(lambda: not any(worker.process.is_alive() for worker in workers),
                         "the loads to be told that the disk has failed")
        self._fsck()

    def finish(self) -> None:
        """Checks what the last cut left."""
        with self._mounted_safely() as root:
            self._check_files(root)
        self._fsck()

    @contextlib.contextmanager
    def _mounted_safely(self) -> Iterator[Path]:
        with attach(self.image, "ram") as disk, mounted(_SYSTEMS[0], disk.path) as mount:
            yield mount.root

    @contextlib.contextmanager
    def _running_loads(self, root: Path) -> Iterator[list[_Worker]]:
        workers = [_Worker(load, root / load.name, self.finished_steps[load.name])
                   for load in LOADS]
        try:
            yield workers
        finally:
            for worker in workers:
                worker.process.kill()
                worker.process.join()
                self.finished_steps[worker.load.name] = worker.finished_step.value

    def _check_files(self, root: Path) -> None:
        for load in LOADS:
            finished = self.finished_steps[load.name]
            try:
                found = load.check(root / load.name)
                earliest = finished if load.syncs else 0
                expect(earliest <= found <= finished + 1,
                       f"it had finished step {finished}, but the files are those of step {found}")
            except _LOAD_ERRORS as error:
                raise Failure(f"{load.name}: {error}") from error
            self.finished_steps[load.name] = found

    def _fsck(self) -> None:
        run(SCRIPTS / "fsck.cffs", "-fn", self.image)
