"""Fits the matcher's usual weights to labelled sets, and rewrites src/match/weights.c.

What the matcher learns from two lists depends on the weights, so run it until they stand still.
"""
import re
import subprocess

import numpy
import scipy.optimize
import scipy.special

from harness.paths import BUILD, ROOT
from match_sets import all_sets, share_right
from reporting import report

USUAL_SHARE = 0.7  # as in src/match/likelihood.c
CLUES = re.findall(r"^    (CLUE_\w+),", (ROOT / "src/match/evidence.h").read_text(), re.M)[:-1]
STIFFNESS = 0.008
RANKING = 3


def line_of(side, row):
    fields = [row.get(name, "") for name in ("IDInSource", "Name", "Description")]
    properties = [cell for item in row.items() if item[0] not in ("IDInSource", "Name", "Description") for cell in item]
    return "\t".join(" ".join(cell.split()) for cell in [side, *fields, *properties]) + "\n"


class Choices:
    """Each left entry's candidates, and which is right."""

    def __init__(self, labelled):
        lines = [*(line_of("L", row) for row in labelled.left), *(line_of("R", row) for row in labelled.right)]
        done = subprocess.run(
            BUILD / "tests/match_clues", input="".join(lines), text=True, capture_output=True, check=True
        )
        rows = numpy.array([line.split() for line in done.stdout.splitlines()], dtype=float)
        self.labelled, self.method, self.likelihoods, self.clues = (
            labelled,
            done.stderr.strip(),
            rows[:, 2],
            rows[:, 3:],
        )
        self.pairs = [
            (labelled.left[int(a)]["IDInSource"], labelled.right[int(b)]["IDInSource"]) for a, b in rows[:, :2]
        ]
        self.entries = rows[:, 0].astype(int)
        self.is_right = numpy.array([pair in labelled.truth for pair in self.pairs], dtype=float)
        share = min(self.is_right.sum() / len(labelled.left), 0.85)
        self.shift = scipy.special.logit(share) - scipy.special.logit(USUAL_SHARE)

    def loss(self, weights):
        """The mean surprise at the truth, after its slope. It counts again as if it were known who has a partner."""
        odds = numpy.exp(self.clues @ weights + self.shift)
        totals = 1 + numpy.bincount(self.entries, odds)
        loss = numpy.log(totals).sum() - self.is_right @ numpy.log(odds)
        slope = (odds / totals[self.entries] - self.is_right) @ self.clues
        has_partner = numpy.bincount(self.entries, self.is_right)
        loss += RANKING * (has_partner @ numpy.log(totals - 1 + 1e-30) - self.is_right @ numpy.log(odds))
        slope += RANKING * (odds * (has_partner / (totals - 1 + 1e-30))[self.entries] - self.is_right) @ self.clues
        return numpy.append(slope, loss) / max(len(totals), 300)

    def suggested(self, scores):
        found = {}
        for place in numpy.argsort(-scores, kind="stable"):
            found.setdefault(self.pairs[place][0], []).append((self.pairs[place][1], scores[place]))
        return found


def family_of(choices):
    return choices.labelled.name.partition("-")[0]


def fit(all_choices):
    """Sets of one family count for less each, and no clue may count against its sense."""
    sizes = {family_of(one): sum(family_of(other) == family_of(one) for other in all_choices) for one in all_choices}

    def loss(weights):
        total = sum(one.loss(weights) / sizes[family_of(one)] ** 0.3 for one in all_choices)
        return total[-1] + STIFFNESS * weights[1:] @ weights[1:], total[:-1] + 2 * STIFFNESS * numpy.append(
            0, weights[1:]
        )

    bounds = [(None, 0) if re.search("BIAS|LOST|DIFFER", clue) else (0, None) for clue in CLUES]
    return scipy.optimize.minimize(loss, numpy.zeros(len(CLUES)), jac=True, bounds=bounds).x


def variants(sets):
    """So that the weights also suit lists where many have no partner, and where the left has the shorter names."""
    return [Choices(one.halved()) for one in sets] + [Choices(one.reversed()) for one in sets if one.is_one_to_one()]


def weights(_, rivals):
    """fits the matcher's weights to --matching-sets and to synthetic lists; only when it is named"""
    sets = all_sets(rivals.matching_sets, seed=100)
    whole, others = [Choices(one) for one in sets], variants(sets)
    fitted = fit(whole + others)
    held_out = {
        name: fit([one for one in whole + others if family_of(one) != name]) for name in {*map(family_of, whole)}
    }
    for one in whole:
        shares = (
            share_right(one.labelled, one.suggested(one.clues @ w), 1) for w in (fitted, held_out[family_of(one)])
        )
        report(f"{one.labelled.name}: by score alone; fitted without its family", "; ".join(f"{s:.1%}" for s in shares))
    path = ROOT / "src/match/weights.c"
    rows = "".join(f"    [{clue}] = {weight:.2f}F,\n" for clue, weight in zip(CLUES, fitted))
    path.write_text(path.read_text().partition("{{")[0] + "{{\n" + rows + "}};\n")
