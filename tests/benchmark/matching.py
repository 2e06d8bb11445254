"""cirbus match beside its baselines: how often it is right, whether its likelihoods hold, and how long it takes."""
import csv
import json
import statistics
import time

import match_baselines
from growth import timed_command
from match_sets import above, all_sets, f1, share_right, synthetic_set
from reporting import report
from rig import Rig

MATCH = "match", "--from", "Left", "--to", "Right"


def load(rig, labelled):
    for source, rows in ("Left", labelled.left), ("Right", labelled.right):
        path = rig.servers.directory / "list.csv"
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
        rig.cirbus(
            "import",
            path,
            "--registry",
            "R",
            "--category",
            source,
            "--category-source",
            "S",
            "--source",
            source,
            timeout=900,
        )


def suggest(rig, labelled):
    """What it suggests, and in how many seconds."""
    load(rig, labelled)
    started, suggested = time.monotonic(), {}
    lines = rig.cirbus(*MATCH, "--top", "5", "--format", "json").stdout.split("\n")[:-1]
    seconds = time.monotonic() - started
    for row in map(json.loads, lines):
        suggested.setdefault(row["id"], []).append((row["other_id"], row["likelihood"] / 100))
    rig.empty()
    return suggested, seconds


def scores(labelled, suggested, seconds, thresholds):
    best = max(f1(labelled, suggested, least) for least in thresholds)
    first, five = (share_right(labelled, suggested, most) for most in (1, 5))
    return f"{first:6.1%} {five:6.1%} {best:5.2f} {seconds:5.1f} s"


def calibration(labelled, suggested):
    taken, right = above(labelled, suggested, 0.9)
    return f"{right / max(taken, 1):.1%} of {taken}, {right / len(labelled.with_partner()):.0%} of the true pairs"


def best_baseline(labelled):
    """Reports each, at the threshold that suits it best."""
    shares = []
    for name, baseline in match_baselines.BASELINES.items():
        started = time.monotonic()
        suggested = match_baselines.suggested_by(labelled, baseline(labelled))
        report(f"  {name}", scores(labelled, suggested, time.monotonic() - started, [n / 20 for n in range(20)]))
        shares.append(share_right(labelled, suggested, 1))
    return max(shares)


def matching(servers, rivals):
    """cirbus match on --matching-sets and on synthetic lists, beside the baselines"""
    leads = []
    report("", " first   five    F1    time")
    with Rig(servers) as rig, rig.consuming():
        for labelled in all_sets(rivals.matching_sets, seed=1):
            suggested, seconds = suggest(rig, labelled)
            report(f"{labelled.name}; F1 at 50", scores(labelled, suggested, seconds, [0.5]))
            baseline = best_baseline(labelled)
            report("  right at 90 or more", calibration(labelled, suggested))
            report(
                "  the same, without half of the partners",
                calibration(labelled.halved(), suggest(rig, labelled.halved())[0]),
            )
            if baseline < 0.95 and not labelled.name.startswith("synthetic"):
                leads.append(share_right(labelled, suggested, 1) - baseline)
    if leads:
        report("mean lead where the best baseline is below 95%", f"{100 * statistics.mean(leads):.1f} points")


def matching_speed(servers, _):
    """100,000 synthetic entries against as many, and a tenth of that; all on the left share a prefix"""
    for size in 10_000, 100_000:
        labelled = synthetic_set("historian", size * 5 // 2, seed=1)
        labelled.left, labelled.right = labelled.left[::2][:size], labelled.right[:size]
        with Rig(servers) as rig, rig.consuming():
            load(rig, labelled)
            rig.await_index(600)
            report(
                f"{len(labelled.left)} against {len(labelled.right)}: time, memory",
                timed_command(rig, *MATCH, "--format", "csv"),
            )
    started = time.monotonic()
    match_baselines.sparse_product(
        *([match_baselines.label_of(row) for row in rows] for rows in (labelled.left, labelled.right))
    )
    report("  scikit-learn's sparse product of 3-grams", f"{time.monotonic() - started:.0f} s")
