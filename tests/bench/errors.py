"""How wrong a workload's answer is. Each function takes the command's arguments and its JSON."""
import math
import statistics

import peers
from process import budworm


def worst(pairs):
    return max(abs(have - want) / abs(want) for have, want in pairs)


def worst_nearest(result, known):
    """Each known value against the nearest special point."""
    return max(min(abs(point["value"] / value - 1) for point in result["points"]) for value in known)


def tighter(arguments):
    return budworm(arguments.replace(" --tolerance 1e-6", "") + " --tolerance 1e-11")


def gaps_in_exponents(result, other):
    return [abs(a[0] - b[0]) for a, b in zip(result["exponents"], other["exponents"], strict=True)]


def map_exponents(arguments, result):
    """The mean absolute error: in chaos any finite run scatters."""
    return statistics.mean(gaps_in_exponents(result, budworm(arguments.replace("--time 10000", "--time 200000"))))


def flow_exponents(arguments, result):
    return statistics.mean(gaps_in_exponents(result, tighter(arguments)))


def gaps_in_peaks(arguments, result):
    return [abs(max(a) / max(b) - 1) for a, b in zip(result["points"], tighter(arguments)["points"], strict=True)]


def worst_peak(arguments, result):
    return max(gaps_in_peaks(arguments, result))


def median_peak(arguments, result):
    """In chaos two runs meet different peaks."""
    return statistics.median(gaps_in_peaks(arguments, result))


def changed_cells(key):
    def error(arguments, result):
        rows = zip(result[key], tighter(arguments)[key], strict=True)
        return statistics.mean(a != b for pair in rows for a, b in zip(*pair, strict=True))
    return error


def field(arguments, result):
    tight = tighter(arguments.replace("--grid 64", "--grid 256"))
    return worst(pair for rows in zip(result["states"]["u"], tight["states"]["u"], strict=True) for pair in zip(*rows))


def picture(arguments, result):
    """As a share of the peak."""
    tight = budworm(arguments + " --tolerance 1e-7")
    have, want = (list(flatten(one["values"])) for one in (result, tight))
    return max(abs(a - b) for a, b in zip(have, want, strict=True)) / max(want)


def flatten(values):
    for value in values:
        yield from flatten(value) if isinstance(value, list) else [value]


def hopf_points(arguments, result):
    """Against the zeros of the curves S, which are found another way."""
    zeros = [zero for curve in budworm(arguments.replace("bifurcations", "switches"))["curves"] for zero in curve["zeros"]]
    points = [point["value"] for point in result["points"] if point["type"] == "hopf" and point["state"]["u"] > 1e-3]
    return worst(zip(sorted(points), sorted(zeros), strict=True))


def outbreak_period(arguments, result):
    """Against a long simulation."""
    orbits = budworm(arguments + " --at 1.75")["at"]
    simulated = budworm("period stage-diffusion --set tau=1.75 --time 600 --tolerance 1e-11")
    return worst([(max(orbit["period"] for orbit in orbits), simulated["period"])])


def chain_points(arguments, result):
    """Against AUTO's folds and doublings."""
    return worst_nearest(result, peers.auto_points())


def ensemble_mean(arguments, result):
    """The bias of the step, in standard deviations."""
    return result["sampling"]["bias"]


def strip_points(arguments, result):
    """π√2, and the least width for an outbreak from the first integral."""
    return worst_nearest(result, [math.pi * math.sqrt(2), 10.38332966])


def wave_periods(arguments, result):
    """Against a harmonic balance on cosines. All nine fast branches must also join two Hopf points."""
    joined = [branch for branch in result["branches"] if branch["mode"] > 0 and branch["end"] == "hopf"]
    orbits = [budworm(f"cycle stage-diffusion --vary tau=0.9:10 --modes 1 --born 1 --set tau={tau}") for tau in (1.75, 5)]
    return worst(zip((orbit["period"] for orbit in orbits), (1.3979627, 3.975151271))) if len(joined) == 9 else math.inf


def fitted_squares(arguments, result):
    is_whole = all(None not in estimate["interval"] for estimate in result["estimates"].values())
    return worst([(result["rss"], 594.7445608)]) if is_whole else math.inf
