"""A work tree that follows a real git history, commit by commit."""
from pathlib import Path

from ..rig.host import expect, run
from .files import commit


class History:
    """The last commits on the main line of a repository, which is only read.

    On a mount the work tree is `tree`. Git's own files stay off the mount.
    """

    def __init__(self, repository: Path, count: int, work: Path) -> None:
        self.index = work / "index"
        self.git_folder = run("git", "-c", "safe.directory=*", "-C", repository,
                              "rev-parse", "--absolute-git-dir").strip()
        self.commits = run("git", f"--git-dir={self.git_folder}", "rev-list", "--first-parent",
                           "--reverse", f"--max-count={count}", "HEAD").split()
        expect(len(self.commits) > 1, f"{repository} has no history; name one with --history")
        self.last = work / "last"
        self.last.mkdir()
        self.check_out_last(self.last)

    def check_out_last(self, root: Path) -> None:
        self._check_out(root, self.commits[-1:])

    def check_out_each(self, root: Path) -> None:
        self._check_out(root, self.commits)

    def _check_out(self, root: Path, commits: list[str]) -> None:
        self.index.unlink(missing_ok=True)
        (root / "tree").mkdir()
        for name in commits:
            run("env", f"GIT_INDEX_FILE={self.index}", "git", f"--git-dir={self.git_folder}",
                f"--work-tree={root}/tree", "read-tree", "-u", "--reset", name)
            commit(root)
