"""A generated C program in a CVS repository, to check out, compile and search."""
from pathlib import Path

from ..rig.host import expect, run

SOURCES, HEADERS, FUNCTIONS = 5, 4, 30  # in a directory, for a source, in a header
_MAKEFILE = """\
program: $(patsubst %.c,%.o,$(wildcard *.c */*.c))
\t$(CC) -o $@ $^
"""


class Project:
    def __init__(self, directories: int, work: Path) -> None:
        self.units = directories * SOURCES
        self.files = self.units * (1 + HEADERS) + 2
        self.repository = work / "repository"
        self._generate(work / "project")
        run("cvs", "-d", self.repository, "init")
        run("cvs", "-Q", "-d", self.repository, "import", "-m", "Start", "project", "cffs", "start",
            cwd=work / "project")

    def checkout(self, root: Path) -> None:
        run("cvs", "-Q", "-d", self.repository, "checkout", "project", cwd=root)

    def compile(self, root: Path) -> None:
        run("make", "-s", "CC=gcc", cwd=root / "project")
        expected = sum(range(self.units * HEADERS))
        expect(run(root / "project/program") == f"{expected}\n", "the program computes wrongly")

    def search(self, root: Path) -> None:
        run("grep", "-r", "a string that no file holds", root / "project", ok=(1,))

    def _generate(self, top: Path) -> None:
        for unit in range(self.units):
            folder = top / f"part{unit // SOURCES}"
            folder.mkdir(parents=True, exist_ok=True)
            headers = range(unit * HEADERS, (unit + 1) * HEADERS)
            for header in headers:
                (folder / f"h{header}.h").write_text("".join(
                    f"static inline long value{header}_{n}(void) {{ return {header + n}; }}\n"
                    for n in range(FUNCTIONS)))
            includes = "".join(f'#include "h{header}.h"\n' for header in headers)
            values = " + ".join(f"value{header}_0()" for header in headers)
            (folder / f"unit{unit}.c").write_text(
                f"{includes}long unit{unit}(void) {{ return {values}; }}\n")
        calls = "".join(f"long unit{n}(void); sum += unit{n}();\n" for n in range(self.units))
        (top / "main.c").write_text(
            f'#include <stdio.h>\nint main(void) {{ long sum = 0;\n{calls}'
            'printf("%ld\\n", sum); }\n')
        (top / "Makefile").write_text(_MAKEFILE)
