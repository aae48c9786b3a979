"""Running commands on this machine, and the places that the benchmark uses."""
import contextlib
import os
import platform
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[3]
SCRIPTS = CHECKOUT / "scripts"
CACHE = Path("/var/cache/cffs-benchmark")
LIMIT_SECONDS = 1800


class Failure(Exception):
    """A command failed, or a file system gave a wrong answer."""


def expect(holds: bool, otherwise: str) -> None:
    if not holds:
        raise Failure(otherwise)


def run(*command: object, ok: tuple[int, ...] = (0,), cwd: Path | None = None) -> str:
    """Runs a command. Its output goes through a file, since a daemon may keep a pipe open."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        # A timeout here would make Python poll for the exit, which adds up to 50 ms.
        code = subprocess.call(
            words, stdin=subprocess.DEVNULL, stdout=output, stderr=output, cwd=cwd)
        output.seek(0)
        text = output.read()
    expect(code in ok, f"{' '.join(words)} exited {code}: {' '.join(text[-300:].split())}")
    return text


@contextlib.contextmanager
def background(*command: object) -> Iterator["subprocess.Popen[bytes]"]:
    """Keeps a process for the length of the block. Ctrl-C reaches it only through us."""
    with subprocess.Popen([str(word) for word in command], stdin=subprocess.DEVNULL,
                          stdout=subprocess.DEVNULL, start_new_session=True) as process:
        try:
            yield process
        finally:
            process.terminate()


def wait_for(condition: Callable[[], bool], what: str, seconds: float = 60) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        expect(time.monotonic() < deadline, f"timed out waiting for {what}")
        time.sleep(0.002)


def stopwatch(work: Callable[[], object]) -> float:
    start = time.monotonic()
    work()
    return time.monotonic() - start


def scratch() -> "tempfile.TemporaryDirectory[str]":
    """A folder in memory, so that the host's own disk plays no part."""
    return tempfile.TemporaryDirectory(prefix="cffs-benchmark", dir="/dev/shm")


@contextlib.contextmanager
def mount_point() -> Iterator[Path]:
    """An empty folder. It is never removed with content, in case something is still mounted."""
    folder = Path(tempfile.mkdtemp(prefix="cffs-benchmark"))
    try:
        yield folder
    finally:
        with contextlib.suppress(OSError):
            folder.rmdir()


def describe_machine() -> str:
    kernel = ".".join(platform.release().split(".")[:2])
    return f"Linux {kernel}, {len(os.sched_getaffinity(0))} {platform.machine()} cores"
