#!/usr/bin/env python3
"""Times each workload as a whole process beside its peer, and checks its answer against a tighter one.

usage: bench.py BUILD [NAME ...]

NAME is lyapunov, orbits, simulate, bifurcations, cycles, scaling or window; the default is all of them.
BUDWORM_PEERS may name a folder whose map_loop.c, stage-delay.ode and stage-diffusion.ode replace the peers here.
"""
import functools
import json
import math
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REPEATS = 7
STAGE = "par tau=1.75, r1=0.198, r2=1.1, b=648649.8, crowd=11.8572, d=0.3\n" \
        "react(now,past)=b*exp(-r2*tau)*past*exp(-crowd*past) - r1*now - now^2/(1+now^2)\n"
CELLS = 64
WIDTH = math.pi / CELLS

build = Path(sys.argv[1]).resolve()
cli = str(build / "src/cli/budworm-cli")
scratch = tempfile.TemporaryDirectory(prefix="budworm-bench-")
folder = Path(scratch.name)
os.environ["XDG_CACHE_HOME"] = str(folder / "cache")


def timed(command, **environment):
    """Seconds of wall time, peak megabytes, and the output of one process."""
    with open(folder / "output", "w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=subprocess.DEVNULL,
                                   env={**os.environ, **environment})
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"failed: {' '.join(command)}")
        output.seek(0)
        return seconds, usage.ru_maxrss / 1024, output.read()


def median_of(command, repeats=REPEATS, **environment):
    runs = [timed(command, **environment) for _ in range(repeats)]
    return statistics.median(run[0] for run in runs), max(run[1] for run in runs), runs[-1][2]


def budworm(arguments):
    return json.loads(timed([cli, *arguments.split()])[2])


def peer_text(name, own):
    other = os.environ.get("BUDWORM_PEERS")
    return Path(other, name).read_text() if other else own


def xppaut(text):
    (folder / "peer.ode").write_text(text)
    (folder / "output.dat").unlink(missing_ok=True)
    seconds = timed(["xppaut", "peer.ode", "-silent"])[0]
    if not (folder / "output.dat").exists():
        sys.exit("XPPAUT wrote no solution")
    return seconds


def map_loop():
    (folder / "loop.c").write_text(peer_text("map_loop.c", Path(__file__).with_name("map-loop.c").read_text()))
    subprocess.run(["cc", "-O2", "loop.c", "-o", "loop", "-lm"], cwd=folder, check=True)
    return median_of(["./loop"], 5)[0]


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


def worst(pairs):
    return max(abs(have - want) / abs(want) for have, want in pairs)


def exponent_error(arguments, result):
    """The mean absolute error: in chaos any finite run scatters."""
    tight = budworm(arguments.replace("--time 10000", "--time 200000"))
    return statistics.mean(abs(a[0] - b[0]) for a, b in zip(result["exponents"], tight["exponents"], strict=True))


def peak_error(arguments, result):
    tight = budworm(arguments.replace("1e-6", "1e-11"))
    return worst((max(a), max(b)) for a, b in zip(result["points"], tight["points"], strict=True))


def field_error(arguments, result):
    tight = budworm(arguments.replace("1e-6", "1e-11").replace("--grid 64", "--grid 256"))
    return worst(pair for rows in zip(result["states"]["u"], tight["states"]["u"], strict=True) for pair in zip(*rows))


def hopf_error(arguments, result):
    """Against the zeros of the curves S, which are found another way."""
    zeros = [zero for curve in budworm(arguments.replace("bifurcations", "switches"))["curves"] for zero in curve["zeros"]]
    points = [point["value"] for point in result["points"] if point["type"] == "hopf" and point["state"]["u"] > 1e-3]
    return worst(zip(sorted(points), sorted(zeros), strict=True))


def period_error(arguments, result):
    """The outbreak cycle against a long simulation."""
    orbits = budworm(arguments + " --at 1.75")["at"]
    simulated = budworm("period stage-diffusion --set tau=1.75 --time 600 --tolerance 1e-11")
    return worst([(max(orbit["period"] for orbit in orbits), simulated["period"])])


# name: arguments, the peer, the ratio to reach, the error and its bound
WORKLOADS = {
    "lyapunov": ("forest-map --vary h=0.25:0.35 --steps 8192 --time 10000", map_loop, 5, exponent_error, 1e-2),
    "orbits": ("stage-field --vary tau=0.3:6 --steps 256 --time 264 --tolerance 1e-6", delay_runs, 50, peak_error, 1e-4),
    "simulate": ("stage-diffusion --time 100 --grid 64 --tolerance 1e-6 --samples 1001 --positions 5",
                 yardstick, 50, field_error, 1e-3),
    "bifurcations": ("stage-diffusion --vary tau=0:15", yardstick, 25, hopf_error, 1e-6),
    "cycles": ("stage-diffusion --vary tau=0:15", yardstick, 1, period_error, 1e-4),
}


def compare(name):
    options, peer, reach, find_error, bound = WORKLOADS[name]
    arguments = f"{name} {options}"
    command = [cli, *arguments.split()]
    shutil.rmtree(folder / "cache", ignore_errors=True)
    first = timed(command)[0]
    interpreted = median_of(command, 3, BUDWORM_NATIVE="0")[0]
    seconds, megabytes, output = median_of(command)
    peer_seconds = peer()
    error = find_error(arguments, json.loads(output))
    met = peer_seconds / seconds >= reach and error <= bound and megabytes < 200
    print(f"| {name} | {seconds:.3f} | {peer_seconds:.2f} | {peer_seconds / seconds:.1f}× | {reach}× | {error:.0e} "
          f"| {megabytes:.0f} | {first:.3f} | {interpreted:.3f} | {'yes' if met else 'NO'} |", flush=True)
    return met


def scaling():
    simulate = "simulate stage-diffusion --tolerance 1e-6 --samples 1001 --positions 5 "
    print("\n| run | seconds | MB |\n| --- | --- | --- |")
    for arguments in [simulate + "--time 100 --grid 64", simulate + "--time 100 --grid 640",
                      simulate + "--time 100 --grid 6400", simulate + "--time 1000 --grid 64",
                      simulate + "--time 10000 --grid 64",
                      "plane forest-map --vary h=0.2:0.4 --vary r=5:10 --steps 512 -o plane.png"]:
        timed([cli, *arguments.split()])
        seconds, megabytes, _ = median_of([cli, *arguments.split()], 3)
        print(f"| {arguments.replace(simulate, 'simulate ')} | {seconds:.3f} | {megabytes:.0f} |", flush=True)


def main():
    names = sys.argv[2:] or [*WORKLOADS, "scaling", "window"]
    if unknown := set(names) - {*WORKLOADS, "scaling", "window"}:
        sys.exit(f"no such benchmark: {', '.join(sorted(unknown))}\n\n{__doc__}")
    if chosen := [name for name in names if name in WORKLOADS]:
        print("| workload | seconds | peer | ratio | least allowed | error | MB | first run | no compiler | met |")
        print("| --- " * 10 + "|", flush=True)
    met = [compare(name) for name in chosen]
    if "scaling" in names:
        scaling()
    if "window" in names:
        print(flush=True)
        subprocess.run([build / "tests/app/bench-window"], check=True)
    return not all(met)


sys.exit(main())
