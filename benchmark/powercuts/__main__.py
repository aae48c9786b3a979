"""The command line."""
import argparse
import os
import shutil
import signal
import sys
import tempfile

from cffsbench.rig.disks import blank_image
from cffsbench.rig.host import Failure

from .series import Series

_IMAGE_BYTES = 160 << 20
_CONTROL_CUTS = 10
_DESCRIPTION = """\
Cuts the power of a simulated disk under a real mount, again and again, while SQLite, git and other
loads run on it. After each cut, fsck must find nothing and everything that was synced must be
there. At the end, a disk that ignores flushes must fail those checks. Run scripts/build first."""


def _survives(cuts: int, seed: int) -> bool:
    with blank_image(_IMAGE_BYTES) as image:
        series = Series(image, seed, ignores_flushes=False)
        done = 0
        try:
            for done in range(1, cuts + 1):
                series.cut()
                if done % 10 == 0:
                    print(f"{done} of {cuts} cuts", flush=True)
            series.finish()
        except Failure as failure:
            kept = shutil.copy(image, tempfile.mkdtemp(prefix="cffs-power-cuts"))
            print(f"Failed in round {done}: {failure}\nThe image is kept as {kept}.")
            return False
    steps = ", ".join(f"{name} {count:,}" for name, count in series.finished_steps.items())
    print(f"Nothing was lost or damaged in {cuts} cuts. Steps done: {steps}.", flush=True)
    return True


def _control_fails(seed: int) -> bool:
    with blank_image(_IMAGE_BYTES) as image:
        series = Series(image, seed, ignores_flushes=True)
        try:
            for _ in range(_CONTROL_CUTS):
                series.cut()
        except Failure as failure:
            print(f"A disk that ignores flushes fails, as it should:\n  {failure}")
            return True
    print(f"A disk that ignores flushes survived {_CONTROL_CUTS} cuts, so the checks are too weak.")
    return False


def main() -> int:
    parser = argparse.ArgumentParser("scripts/power-cuts", description=_DESCRIPTION,
                                     epilog="example: scripts/power-cuts --cuts 20 --seed 7")
    parser.add_argument("--cuts", type=int, default=200, help="how many (default: 200)")
    parser.add_argument("--seed", type=int, default=0,
                        help="chooses when the power fails and which writes survive (default: 0)")
    options = parser.parse_args()
    if options.cuts < 1:
        parser.error("--cuts is at least 1")
    if os.geteuid() != 0:
        parser.error("loop devices and mounts need root")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return 0 if _survives(options.cuts, options.seed) and _control_fails(options.seed) else 1
    except Failure as failure:
        print(f"{parser.prog}: {failure}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


sys.exit(main())
