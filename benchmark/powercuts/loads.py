"""The programs that run while the power fails, and what each must find afterwards.

A load is a series of steps numbered from 1. What a step writes follows from its number, so the
number of the last step is enough to check every byte.
"""
import abc
import contextlib
import os
import random
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from cffsbench.rig.host import expect, run

# The upper sizes of a tiny, a small and a large file, each of which is stored in its own way.
_SIZE_LIMITS = (64, 4 << 10, 64 << 10, 300 << 10)


def _content(step: int) -> bytes:
    chance = random.Random(step)
    return chance.randbytes(chance.randint(1, chance.choice(_SIZE_LIMITS)))


def _latest(count: int, last_step: int) -> range:
    return range(max(1, last_step - count + 1), last_step + 1)


def _fsync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class Load(abc.ABC):
    """Work in a directory of its own."""

    name: str
    syncs = True
    """Whether a finished step is promised to survive."""

    def prepare(self, directory: Path) -> None:
        directory.mkdir()

    @abc.abstractmethod
    def steps(self, directory: Path, numbers: Iterator[int]) -> Iterator[int]:
        """Does the steps, and yields each number when its step is finished."""

    @abc.abstractmethod
    def check(self, directory: Path) -> int:
        """Checks that the files are as one of the steps left them, and returns its number."""


class Database(Load):
    """SQLite transactions, each of which adds a row and deletes an old one."""

    ROWS = 60

    def __init__(self, journal_mode: str) -> None:
        self.name = f"sqlite-{journal_mode}"
        self.journal_mode = journal_mode

    def prepare(self, directory: Path) -> None:
        super().prepare(directory)
        with self._open(directory) as database:
            database.execute(f"pragma journal_mode = {self.journal_mode}")
            database.execute("create table steps (step integer primary key, content)")

    def steps(self, directory: Path, numbers: Iterator[int]) -> Iterator[int]:
        with self._open(directory) as database:
            database.execute("pragma synchronous = extra")
            database.execute("pragma wal_autocheckpoint = 100")
            for step in numbers:
                with database:
                    database.execute("insert into steps values (?, ?)", (step, _content(step)))
                    database.execute("delete from steps where step = ?", (step - self.ROWS,))
                yield step

    def check(self, directory: Path) -> int:
        with self._open(directory) as database:
            verdict = database.execute("pragma integrity_check").fetchone()[0]
            expect(verdict == "ok", verdict)
            rows: dict[int, bytes] = dict(database.execute("select * from steps"))
        last = max(rows, default=0)
        expect(rows == {step: _content(step) for step in _latest(self.ROWS, last)}, "wrong rows")
        return last

    @staticmethod
    def _open(directory: Path) -> "contextlib.closing[sqlite3.Connection]":
        return contextlib.closing(sqlite3.connect(directory / "database"))


class Repository(Load):
    """Git commits, with `git gc` now and then."""

    name = "git"
    STEPS_PER_GC = 15
    SETTINGS = {"user.name": "power-cuts", "user.email": "root@localhost", "core.fsync": "all",
                "commit.gpgSign": "false", "gc.auto": "0", "maintenance.auto": "false"}

    def prepare(self, directory: Path) -> None:
        run("git", "init", "-q", directory)
        for key, value in self.SETTINGS.items():
            run("git", "config", key, value, cwd=directory)
        self._commit(directory, 0)

    def steps(self, directory: Path, numbers: Iterator[int]) -> Iterator[int]:
        # As after any crash, git leaves it to the user to remove its locks.
        for lock in [*directory.glob(".git/**/*.lock"), *directory.glob(".git/gc.pid"),
                     *directory.glob(".git/packed-refs.new")]:
            lock.unlink()
        for step in numbers:
            self._commit(directory, step)
            yield step
            if step % self.STEPS_PER_GC == 0:
                run("git", "gc", "-q", "--prune=now", cwd=directory)

    def check(self, directory: Path) -> int:
        run("git", "fsck", "--full", "--no-dangling", cwd=directory)
        subjects = run("git", "log", "--format=%s", cwd=directory).split()
        steps = [int(subject) for subject in subjects]
        expect(steps == list(range(steps[0], -1, -1)), "commits are missing from the history")
        return steps[0]

    @staticmethod
    def _commit(directory: Path, step: int) -> None:
        (directory / f"file{step % 10}").write_bytes(_content(step)[:2000])
        run("git", "add", ".", cwd=directory)
        run("git", "commit", "-q", "--allow-empty", "-m", step, cwd=directory)
        # Git renames the branch's file into place, but does not sync its directory.
        _fsync(directory / ".git/refs/heads")


class Replacements(Load):
    """Files replaced as editors do it: write a new file, sync it, and rename it over the old."""

    name = "replacements"
    FILES = 30

    def steps(self, directory: Path, numbers: Iterator[int]) -> Iterator[int]:
        for step in numbers:
            new = directory / "new"
            new.write_bytes(self._numbered_content(step))
            _fsync(new)
            new.rename(directory / f"file{step % self.FILES}")
            _fsync(directory)
            yield step

    def check(self, directory: Path) -> int:
        found = {path.name: path.read_bytes() for path in directory.glob("file*")}
        last = max((int(content.partition(b"\n")[0]) for content in found.values()), default=0)
        expect(found == {f"file{step % self.FILES}": self._numbered_content(step)
                         for step in _latest(self.FILES, last)}, "wrong files")
        return last

    @staticmethod
    def _numbered_content(step: int) -> bytes:
        return b"%d\n" % step + _content(step)


class Churn(Load):
    """Files created and deleted with no sync. A crash must still keep the calls in order."""

    name = "churn"
    syncs = False
    FILES = 150
    WRITE_BYTES = 50_000

    def steps(self, directory: Path, numbers: Iterator[int]) -> Iterator[int]:
        for step in numbers:
            (directory / str(step - self.FILES)).unlink(missing_ok=True)
            content = _content(step)
            with open(directory / str(step), "wb", buffering=0) as file:
                for at in range(0, len(content), self.WRITE_BYTES):
                    file.write(content[at:at + self.WRITE_BYTES])
            yield step

    def check(self, directory: Path) -> int:
        """The step after the one returned may have been begun."""
        found = {int(path.name): path.read_bytes() for path in directory.iterdir()}
        last = max(found, default=0)
        expected = set(_latest(self.FILES, last))
        expect(set(found) in (expected, expected - {last + 1 - self.FILES}), "wrong names")
        for step, content in found.items():
            if content != _content(step):
                expect(step == last and _content(step).startswith(content), f"wrong file {step}")
                return last - 1
        return last


LOADS = (Database("wal"), Database("delete"), Repository(), Replacements(), Churn())
