"""Repeating measurements, and printing them."""
import statistics

MB = 1e6
ROUNDS = 3


def report(what, figure):
    print(f"{what:58} {figure}", flush=True)


def in_rounds(measure):
    """A shared machine's speed drifts. So each round measures all the rivals, and ratios are taken within a round."""
    return [measure() for _ in range(ROUNDS)]


def compare(what, rounds, name, unit, *rivals):
    """Reports the median rate of `name`, and its median ratio to each rival that was measured, with the range."""
    report(what, f"{statistics.median(rates[name] for rates in rounds):.0f} {unit}/s")
    for rival in (rival for rival in rivals if rounds[0][rival]):
        ratios = [rates[name] / rates[rival] for rates in rounds]
        report(
            f"  against {rival}, {statistics.median(rates[rival] for rates in rounds):.0f}/s",
            f"{statistics.median(ratios):.2f} times ({min(ratios):.2f} to {max(ratios):.2f})",
        )


def percentiles(times):
    return statistics.median(times), statistics.quantiles(times, n=100)[98]
