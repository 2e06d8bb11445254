"""Fits the matcher's default weights to labelled sets, and rewrites src/match/weights.c.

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

PRIOR_MATCH_RATE = 0.7  # as in src/match/likelihood.c
FEATURES = re.findall(r"^    (FEATURE_\w+),", (ROOT / "src/match/features.h").read_text(), re.M)[:-1]
REGULARISATION = 0.008
RANKING_LOSS_WEIGHT = 3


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
        self.labelled = labelled
        self.method = done.stderr.strip()
        self.likelihoods = rows[:, 2]
        self.features = rows[:, 3:]
        self.pairs = [
            (labelled.left[int(a)]["IDInSource"], labelled.right[int(b)]["IDInSource"]) for a, b in rows[:, :2]
        ]
        self.entries = rows[:, 0].astype(int)
        self.is_right = numpy.array([pair in labelled.truth for pair in self.pairs], dtype=float)
        share = min(self.is_right.sum() / len(labelled.left), 0.85)
        self.shift = scipy.special.logit(share) - scipy.special.logit(PRIOR_MATCH_RATE)

    def loss(self, weights):
        """The gradient, and then the mean log loss. The loss counts again as if it were known who has a partner."""
        odds = numpy.exp(self.features @ weights + self.shift)
        totals = 1 + numpy.bincount(self.entries, odds)
        loss = numpy.log(totals).sum() - self.is_right @ numpy.log(odds)
        gradient = (odds / totals[self.entries] - self.is_right) @ self.features
        has_partner = numpy.bincount(self.entries, self.is_right)
        ranking_loss = has_partner @ numpy.log(totals - 1 + 1e-30) - self.is_right @ numpy.log(odds)
        loss += RANKING_LOSS_WEIGHT * ranking_loss
        shares = odds * (has_partner / (totals - 1 + 1e-30))[self.entries]
        gradient += RANKING_LOSS_WEIGHT * (shares - self.is_right) @ self.features
        return numpy.append(gradient, loss) / max(len(totals), 300)

    def suggested(self, scores):
        found = {}
        for place in numpy.argsort(-scores, kind="stable"):
            found.setdefault(self.pairs[place][0], []).append((self.pairs[place][1], scores[place]))
        return found


def family_of(choices):
    return choices.labelled.name.partition("-")[0]


def fit(all_choices):
    """Sets of one family count for less each, and no feature may count against its sense."""
    sizes = {family_of(one): sum(family_of(other) == family_of(one) for other in all_choices) for one in all_choices}

    def loss(weights):
        total = sum(one.loss(weights) / sizes[family_of(one)] ** 0.3 for one in all_choices)
        penalty = REGULARISATION * weights[1:] @ weights[1:]
        penalty_gradient = 2 * REGULARISATION * numpy.append(0, weights[1:])
        return total[-1] + penalty, total[:-1] + penalty_gradient

    bounds = [(None, 0) if re.search("BIAS|MISSING|SUBSTITUTED", feature) else (0, None) for feature in FEATURES]
    return scipy.optimize.minimize(loss, numpy.zeros(len(FEATURES)), jac=True, bounds=bounds).x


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
            share_right(one.labelled, one.suggested(one.features @ w), 1) for w in (fitted, held_out[family_of(one)])
        )
        report(f"{one.labelled.name}: by score alone; fitted without its family", "; ".join(f"{s:.1%}" for s in shares))
    path = ROOT / "src/match/weights.c"
    rows = "".join(f"    [{feature}] = {weight:.2f}F,\n" for feature, weight in zip(FEATURES, fitted))
    path.write_text(path.read_text().partition("{{")[0] + "{{\n" + rows + "}};\n")
