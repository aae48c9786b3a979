"""The command line."""
import argparse
import os
import signal
import sys
from pathlib import Path

from .experiments import EXPERIMENTS
from .output import Output
from .report.results import Store
from .rig import systems
from .rig.disks import MODELS
from .rig.host import CHECKOUT
from .runner import Runner

_DESCRIPTION = """\
Measures C-FFS beside other file systems on modelled disks, as root. Each experiment's figures are
saved in benchmark/results as it ends, in place of its earlier ones on that disk, and are written
into docs/performance.svg and the tables that docs/performance.md has. In the tables, brackets hold
read requests."""
_EXAMPLES = """\
examples:
  scripts/benchmark small tree --disk cloud --runs 3
  scripts/benchmark small --fs cffs cffs::cache=16M btrfs --output /tmp/try"""


def _parser() -> argparse.ArgumentParser:
    listing = "".join(f"  {name:17}{one.title} ({', '.join(one.disks)})\n"
                      for name, one in EXPERIMENTS.items())
    parser = argparse.ArgumentParser(
        "scripts/benchmark", description=_DESCRIPTION, allow_abbrev=False,
        epilog=f"experiments, with their usual disks:\n{listing}\n{_EXAMPLES}",
        formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("experiments", nargs="*", metavar="EXPERIMENT", help="by default, all")
    add("--fs", nargs="+", default=[], type=file_system,
        help="for the experiments with peers: ext4, xfs, btrfs, fuse2fs, ntfs-3g, or "
             "cffs[:MKFS_ARGUMENTS[:MOUNT_OPTIONS]] (default: all six)")
    add("--disk", nargs="+", default=[], choices=MODELS, help="in place of the usual disks")
    add("--runs", type=int, default=1, help="report the median of this many (default: 1)")
    add("--scale", type=float, default=1.0,
        help="multiplies the numbers of files and operations; a tree grows only until it is whole")
    add("--tree", type=Path, help="the source tree (default: Debian's golang-1.19-src)")
    add("--history", type=Path, default=CHECKOUT, metavar="REPOSITORY",
        help="the git repository whose commits age a tree (default: this checkout)")
    add("--output", type=Path, metavar="DIRECTORY", help="write here, and not in the checkout")
    add("--report", action="store_true", help="only rewrite the page and the chart")
    return parser


def file_system(text: str) -> systems.System:
    """argparse names this function in its complaint."""
    return systems.parse(text)


def main() -> int:
    parser = _parser()
    options = parser.parse_args()
    if unknown := [name for name in options.experiments if name not in EXPERIMENTS]:
        parser.error(f"there is no experiment '{unknown[0]}'; --help lists them")
    if options.runs < 1 or not 0 < options.scale <= 1000:
        parser.error("--runs is at least 1, and --scale is above 0 and at most 1000")
    if options.tree and not options.tree.is_dir():
        parser.error(f"{options.tree} is not a directory")
    output = (Output(Store(options.output / "results"), options.output, adds_tables=True)
              if options.output
              else Output(Store(CHECKOUT / "benchmark/results"), CHECKOUT / "docs"))
    if options.report:
        output.publish()
        return 0
    if os.geteuid() != 0:
        parser.error("loop devices and mounts need root")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    runner = Runner(options.fs, options.disk, options.runs, options.scale,
                    options.tree and options.tree.resolve(), options.history.resolve(), output)
    failed = [name for name in options.experiments or EXPERIMENTS
              if not runner.run(EXPERIMENTS[name])]
    if failed:
        print(f"benchmark: there were failures in {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit("benchmark: interrupted; the runs that had ended are saved")
    except ValueError as cause:
        sys.exit(f"benchmark: {cause}")
