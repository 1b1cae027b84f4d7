"""How time and memory grow with the grid, the runs and the rows of data."""
import datetime
import json
import math
import random

from process import await_compiler, cli, folder, median_of, timed

MOST_GROWTH = 15  # in time, for ten times the size
MOST_MEGABYTES = 500
MOST_TABLE_SECONDS = 2

SIMULATE = "simulate stage-diffusion --tolerance 1e-6 --samples 1001 --positions 5"

# Each command is run at its sizes, which grow tenfold.
SERIES = [
    (SIMULATE + " --time 100 --grid {}", [64, 640, 6400]),
    (SIMULATE + " --grid 64 --time {}", [100, 1000, 10000]),
    ("orbits food-chain.model --state z --time 5000 --tolerance 1e-6 --steps {}", [1024, 10240]),
    ("ensemble noisy-refuge.model --runs {}", [1000, 10000, 100000]),
    ("picture turing-spots --time 20 --positions 65 {}",
     ["--set L=50 --grid 80", "--set L=160 --grid 256", "--set L=500 --grid 800"]),
]


def write_table(kind, rows):
    """A sine of period 37.3 in red noise."""
    chance, start, t, noise = random.Random(1), datetime.datetime(1900, 1, 1), 0, 0
    with open(folder / f"{kind}-{rows}.csv", "w", encoding="utf-8") as table:
        table.write("time,count\n")
        for _ in range(rows):
            t += chance.expovariate(1) if kind == "uneven" else 1
            noise = 0.7 * noise + chance.gauss(0, 5)
            label = (start + datetime.timedelta(hours=t)).isoformat() if kind == "dates" else f"{t:.10g}"
            table.write(f"{label},{100 + 10 * math.sin(2 * math.pi * t / 37.3) + noise:.3f}\n")


def measure(command, sizes, most_seconds=math.inf):
    met, before = True, math.inf
    for size in sizes:
        arguments = command.format(size)
        timed([cli, *arguments.split()])
        await_compiler()
        run = median_of([cli, *arguments.split()], 3)
        finished = " -o " in arguments or json.loads(run.output)["status"] == "ok"
        good = finished and run.seconds <= min(MOST_GROWTH * before, most_seconds) and run.megabytes <= MOST_MEGABYTES
        growth = f"{run.seconds / before:.1f}×" if before < math.inf else ""
        print(f"| {arguments.replace(SIMULATE, 'simulate')} | {run.seconds:.3f} | {growth} | {run.megabytes:.0f} "
              f"| {'yes' if good else 'NO'} |", flush=True)
        met, before = met and good, run.seconds
    return met


def measure_all():
    print("\n| run | seconds | growth | MB | met |\n" + "| --- " * 5 + "|")
    met = [measure(*series) for series in SERIES]
    for kind in ("even", "uneven", "dates"):
        sizes = [100000, 1000000]
        for rows in sizes:
            write_table(kind, rows)
        met.append(measure(f"data {kind}-{{}}.csv", sizes, MOST_TABLE_SECONDS))
    met.append(measure("plane forest-map --vary h=0.2:0.4 --vary r=5:10 --steps {} -o plane.png", [512]))
    return all(met)
