"""Runs and times whole processes, in a scratch folder with a cache of its own."""
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

REPEATS = 7
PATIENCE = 10  # seconds, after which a command is not repeated again

HERE = Path(__file__).resolve().parent
build = Path(sys.argv[1]).resolve()
cli = str(build / "src/cli/budworm-cli")
scratch = tempfile.TemporaryDirectory(prefix="budworm-bench-")
folder = Path(scratch.name)
os.environ["XDG_CACHE_HOME"] = str(folder / "cache")
for pattern in ("*.model", "*.csv", "*.f90", "*.auto"):
    for path in HERE.glob(pattern):
        shutil.copy(path, folder)


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def timed(command, **environment):
    """GNU time reads the peak memory: a child of this script would count the script's own."""
    with open(folder / "output", "w+", encoding="utf-8") as output:
        start = time.perf_counter()
        process = subprocess.run(["time", "-f", "%M", "-o", "peak", *command], cwd=folder, stdout=output,
                                 stderr=subprocess.DEVNULL, env={**os.environ, **environment}, check=False)
        seconds = time.perf_counter() - start
        if process.returncode:
            sys.exit(f"failed: {' '.join(command)}")
        output.seek(0)
        return Run(seconds, int((folder / "peak").read_text()) / 1024, output.read())


def median_of(command, repeats=REPEATS, before=None, **environment):
    runs = []
    while len(runs) < repeats and sum(run.seconds for run in runs) < PATIENCE:
        if before:
            before()
        runs.append(timed(command, **environment))
    return Run(statistics.median(run.seconds for run in runs), max(run.megabytes for run in runs), runs[-1].output)


def await_compiler():
    """A command leaves its compiler to finish by itself, which takes well under this."""
    time.sleep(1)


def empty_cache():
    await_compiler()
    shutil.rmtree(folder / "cache", ignore_errors=True)


def budworm(arguments):
    return json.loads(timed([cli, *arguments.split()]).output)
