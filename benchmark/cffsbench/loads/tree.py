"""A real source tree under real tools."""
import math
import shutil
import tempfile
from pathlib import Path

from ..rig.host import CACHE, Failure, expect, run
from .files import replace_at_random

PACKAGE = "golang-1.19-src"


def default_source() -> Path:
    """Debian's Go sources, unpacked but not installed."""
    folder = CACHE / PACKAGE
    if not folder.exists():
        CACHE.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as name:
            work = Path(name)
            try:
                run("apt-get", "update")
                run("apt-get", "download", PACKAGE, cwd=work)
            except (Failure, OSError) as cause:
                raise Failure(f"{PACKAGE} cannot be had; name a tree with --tree ({cause})")
            run("dpkg-deb", "-x", *work.glob("*.deb"), work / PACKAGE)
            (work / PACKAGE).rename(folder)
    return folder / "usr/share/go-1.19"


class Tree:
    """The source, or an evenly spread share of its directories. On a mount it is `tree`."""

    def __init__(self, source: Path, share: float, work: Path) -> None:
        self.source = source if share >= 1 else _thin_out(source, share, work / "source")
        self.files = _regular_files(self.source)
        expect(bool(self.files), f"{source} holds no files")
        self.size_bytes = sum((self.source / name).stat().st_size for name in self.files)
        part = "" if share >= 1 else f"{100 * share:.3g}% of the directories of "
        self.description = (f"{part}the source tree {source.name} "
                            f"({len(self.files):,} files, {self.size_bytes / 1e6:,.0f} MB)")
        self.matches = _search(self.source)
        self.archive = work / "tree.tar"
        run("tar", "-cf", self.archive, "--sort=name", "--transform=s,^\\.,tree,S",
            "-C", self.source, ".")

    def untar(self, root: Path) -> None:
        run("tar", "-xf", self.archive, "-C", root)

    def age(self, root: Path) -> None:
        replace_at_random(root / "tree", [str(name) for name in self.files],
                          [(self.source / name).read_bytes() for name in self.files])

    def grep(self, root: Path) -> None:
        expect(_search(root / "tree") == self.matches, "grep finds other lines than in the source")

    def grep_five_times(self, root: Path) -> None:
        for _ in range(5):
            self.grep(root)

    def find(self, root: Path) -> None:
        expect(run("find", root / "tree", "-size", "+100G") == "", "find sees a wrong size")

    def remove(self, root: Path) -> None:
        run("rm", "-rf", root / "tree")


def _search(folder: Path) -> list[str]:
    counts = run("env", "LC_ALL=C", "grep", "-rac", "Copyright", ".", cwd=folder, ok=(0, 1))
    return sorted(counts.splitlines())


def _regular_files(folder: Path) -> list[Path]:
    return sorted(path.relative_to(folder) for path in folder.rglob("*")
                  if path.is_file() and not path.is_symlink())


def _thin_out(source: Path, share: float, copy: Path) -> Path:
    files = _regular_files(source)
    directories = sorted({name.parent for name in files})
    kept = {directory for n, directory in enumerate(directories)
            if math.ceil((n + 1) * share) > math.ceil(n * share)}
    for name in files:
        if name.parent in kept:
            (copy / name.parent).mkdir(parents=True, exist_ok=True)
            shutil.copy2(source / name, copy / name)
    return copy
