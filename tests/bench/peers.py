"""What Budworm is timed against. Each function gives the seconds of one whole process, but for AUTO's."""
import functools
import math
import os
import re
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

from process import HERE, build, folder, median_of, timed

RELEASE = "e6c4e23"  # the first, in which a sweep of a flow takes one run at a time
STAGE = "par tau=1.75, r1=0.198, r2=1.1, b=648649.8, crowd=11.8572, d=0.3\n" \
        "react(now,past)=b*exp(-r2*tau)*past*exp(-crowd*past) - r1*now - now^2/(1+now^2)\n"
CELLS = 64
WIDTH = math.pi / CELLS


def peer_text(name, own):
    other = os.environ.get("BUDWORM_PEERS")
    return Path(other, name).read_text() if other and Path(other, name).exists() else own


def c_loop(name, *options):
    (folder / "loop.c").write_text(peer_text(name.replace("-", "_"), (HERE / name).read_text()))
    subprocess.run(["cc", "loop.c", "-o", "loop", *options, "-lm"], cwd=folder, check=True)
    return median_of(["./loop"], 5).seconds


def map_loop():
    return c_loop("map-loop.c", "-O2")


def chain_loop():
    return c_loop("chain-loop.c", "-O2")


def chain_lanes():
    return c_loop("chain-loop.c", "-O3", "-march=native", "-fno-math-errno", "-DLANES=16")


def noise_loop():
    return c_loop("noise-loop.c", "-O2", "-lgsl", "-lgslcblas")


def xppaut(text):
    (folder / "peer.ode").write_text(text)
    (folder / "output.dat").unlink(missing_ok=True)
    seconds = timed(["xppaut", "peer.ode", "-silent"]).seconds
    if not (folder / "output.dat").exists():
        sys.exit("XPPAUT wrote no solution")
    return seconds


def delay_runs():
    """The field model's 264 years and delays of 0.3 to 6 years, in units of 0.66 years."""
    text = peer_text("stage-delay.ode", STAGE + "u'=react(u, delay(u, tau))\nu(0)=1.1\ninit u=1.1\n"
                     "@ meth=rungekutta, dt=0.01, total=400, nout=100, delay=20, maxstor=100000, bound=1e9\ndone\n")
    delays = [(0.3 + 5.7 * i / 255) / 0.659868 for i in range(256)]
    return sum(xppaut(re.sub(r"tau=1\.75", f"tau={delay:.6f}", text)) for delay in delays)


@functools.cache
def yardstick():
    """Finite differences on 64 cells, with a step just inside the explicit method's stability."""
    lines = [f"number dx={WIDTH!r}"]
    for j in range(CELLS):
        lines.append(f"c{j}'=d*(c{max(j - 1, 0)} - 2*c{j} + c{min(j + 1, CELLS - 1)})/dx^2 + react(c{j}, delay(c{j}, tau))")
        lines.append(f"c{j}(0)={1.1 + 0.1 * math.cos((j + 0.5) * WIDTH)!r}")
    lines.append("@ meth=rungekutta, dt=0.002, total=100, nout=50, delay=3, maxstor=100000, bound=1e9\ndone\n")
    text = peer_text("stage-diffusion.ode", STAGE + "\n".join(lines))
    return statistics.median(xppaut(text) for _ in range(3))


@functools.cache
def auto_runs():
    """Its lines of output, with one thread and with all."""
    return [timed(["auto-07p", "food-chain.auto"], **threads).output.splitlines()
            for threads in ({"OMP_NUM_THREADS": "1"}, {}) for _ in range(3)]


def auto():
    """The branch alone, without starting Python or compiling, and with whichever number of threads is quicker."""
    seconds = [float(lines[-1]) for lines in auto_runs()]
    return min(statistics.median(seconds[:3]), statistics.median(seconds[3:]))


def auto_points():
    return [float(line.split()[1]) for line in auto_runs()[0] if line.startswith(("PD ", "LP "))]


@functools.cache
def released_cli():
    """Built once, from the project's history."""
    source = build / "released"
    program = source / "build/src/cli/budworm-cli"
    if not program.exists():
        shutil.rmtree(source, ignore_errors=True)
        source.mkdir()
        archive = subprocess.run(["git", "archive", RELEASE], cwd=HERE.parent.parent, check=True, stdout=subprocess.PIPE)
        subprocess.run(["tar", "-x"], cwd=source, input=archive.stdout, check=True)
        for command in (["meson", "setup", "build", "-Dtests=false", "-Dapp=false"],
                        ["ninja", "-C", "build", "src/cli/budworm-cli"]):
            subprocess.run(command, cwd=source, check=True, stdout=subprocess.DEVNULL)
    return str(program)


def released(arguments):
    return median_of([released_cli(), *arguments.split()], 3).seconds
