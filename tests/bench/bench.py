#!/usr/bin/env python3
"""Times each workload as a whole process beside its peer, and checks its answer against a better one.

usage: bench.py BUILD [NAME ...]

NAME is a workload, growth, window or examples; the default is all of them. BUDWORM_PEERS may name a folder whose map_loop.c,
chain_loop.c, stage-delay.ode and stage-diffusion.ode replace the peers here.
"""
import json
import subprocess
import sys
from typing import Callable, NamedTuple

sys.dont_write_bytecode = True

import errors
import growth
import peers
from process import await_compiler, build, cli, empty_cache, median_of, timed

SLOW = 5  # seconds, past which a first run and one with no compiler are not timed as well


class Workload(NamedTuple):
    arguments: str
    peer: Callable | None  # None for the released build
    reach: float  # the least ratio of the peer's time to Budworm's
    error: Callable
    bound: float
    first_reach: float = 0  # likewise, with no compiled code in the cache


WORKLOADS = {
    "lyapunov": Workload("lyapunov forest-map --vary h=0.25:0.35 --steps 8192 --time 10000",
                         peers.map_loop, 5, errors.map_exponents, 1e-2, first_reach=5),
    "orbits": Workload("orbits stage-field --vary tau=0.3:6 --steps 256 --time 264 --tolerance 1e-6",
                       peers.delay_runs, 50, errors.worst_peak, 1e-4),
    "simulate": Workload("simulate stage-diffusion --time 100 --grid 64 --tolerance 1e-6 --samples 1001 --positions 5",
                         peers.yardstick, 50, errors.field, 1e-3),
    "bifurcations": Workload("bifurcations stage-diffusion --vary tau=0:15", peers.yardstick, 25, errors.hopf_points, 1e-6),
    "cycles": Workload("cycles stage-diffusion --vary tau=0:15", peers.yardstick, 1, errors.outbreak_period, 1e-4),
    "chain-orbits": Workload("orbits food-chain.model --state z --steps 1024 --time 5000 --tolerance 1e-6",
                             peers.chain_loop, 8, errors.median_peak, 1e-2),
    "chain-plane": Workload("plane food-chain.model --steps 32 --time 5000",
                            None, 6, errors.changed_cells("regime"), 5e-2),
    "chain-basins": Workload("basins food-chain.model --steps 32 --time 5000",
                             None, 6, errors.changed_cells("attractor"), 5e-2),
    "chain-lyapunov": Workload("lyapunov food-chain.model --vary b1=2:6.2 --steps 1024 --time 5000",
                               None, 6, errors.flow_exponents, 1e-2),
    "chain-branch": Workload("cycles food-chain.model --doublings 0 --no-simulation", peers.auto, 1, errors.chain_points, 1e-6),
    "chain-cycles": Workload("cycles food-chain.model", peers.auto, 1 / 40, errors.chain_points, 1e-6),
    "ensemble": Workload("ensemble noisy-refuge.model", peers.noise_loop, 6, errors.ensemble_mean, 5e-2),
    "patterns": Workload("patterns ludwig-diffusion --vary L=1:30", peers.yardstick, 15, errors.strip_points, 1e-6),
    "waves": Workload("cycles stage-diffusion --vary tau=0.9:10 --modes 4", peers.yardstick, 1 / 10, errors.wave_periods, 1e-6),
    "spots": Workload("picture turing-spots --set L=160 --grid 256 --time 60 --positions 65",
                      peers.yardstick, 1, errors.picture, 1e-2),
    "fit": Workload("fit hare-lynx.model --data hare-lynx.csv --observe hare=H --observe lynx=L --fit a,b,c,m,H,L",
                    peers.yardstick, 5, errors.fitted_squares, 1e-6),
}

# One of each kind of computation that no bundled model opens on.
EXAMPLES = ["hastings-powell", "mackey-glass", "seasonal-measles", "released-enemies", "spraying-at-threshold",
            "noise-tips-refuge", "fixed-or-distributed", "hare-lynx", "strip-diagram", "turing-pattern", "river",
            "nonlocal-competition", "movement-by-memory", "outbreak-front", "diffusion-wave-branches", "turing-spots",
            "turing-stripes"]


def ratio_text(ratio):
    return f"{ratio:.3g}×" if ratio >= 1 else f"1/{1 / ratio:.3g}"


def compare(name):
    workload = WORKLOADS[name]
    command = [cli, *workload.arguments.split()]
    first = interpreted = ""
    is_quick = timed(command).seconds < SLOW
    if is_quick:
        first = median_of(command, 3, empty_cache).seconds
        interpreted = median_of(command, 3, BUDWORM_NATIVE="0").seconds
    await_compiler()
    run = median_of(command)
    peer = workload.peer() if workload.peer else peers.released(workload.arguments)
    result = json.loads(run.output)
    error = workload.error(workload.arguments, result)
    met = (result["status"] == "ok" and peer / run.seconds >= workload.reach and error <= workload.bound
           and run.megabytes <= growth.MOST_MEGABYTES and (not workload.first_reach or peer / first >= workload.first_reach))
    others = f"{first:.3f} | {interpreted:.3f}" if is_quick else "|"
    print(f"| {name} | {run.seconds:.3f} | {peer:.3f} | {ratio_text(peer / run.seconds)} | {ratio_text(workload.reach)} "
          f"| {error:.0e} | {run.megabytes:.0f} | {others} | {'yes' if met else 'NO'} |", flush=True)
    if workload.peer is peers.chain_loop:
        lanes = peers.chain_lanes()
        print(f"| …against 16 lanes | | {lanes:.3f} | {ratio_text(lanes / run.seconds)} |" + " |" * 6, flush=True)
    return met


def main():
    every = [*WORKLOADS, "growth", "window", "examples"]
    names = ["growth" if name == "scaling" else name for name in sys.argv[2:]] or every
    if unknown := set(names) - set(every):
        sys.exit(f"no such benchmark: {', '.join(sorted(unknown))}\nThere are: {', '.join(every)}")
    if chosen := [name for name in names if name in WORKLOADS]:
        print("| workload | seconds | peer | ratio | least allowed | error | MB | first run | no compiler | met |")
        print("| --- " * 10 + "|", flush=True)
    met = [compare(name) for name in chosen]
    if "growth" in names:
        met.append(growth.measure_all())
    if "window" in names:
        print(flush=True)
        subprocess.run([build / "tests/app/bench-window"], check=True)
    if "examples" in names:
        print(flush=True)
        subprocess.run([build / "tests/app/bench-window", *EXAMPLES], check=True)
    return not all(met)


sys.exit(main())
