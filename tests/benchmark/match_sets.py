"""Labelled pairs of lists, and how suggestions for them are scored."""
import csv
import dataclasses
import random
from pathlib import Path

from harness import synthetic_plant


@dataclasses.dataclass
class LabelledSet:
    name: str
    left: list  # of dicts by column, as "cirbus import" reads them
    right: list
    truth: set  # of pairs of identifiers

    def halved(self):
        """Without the partners of about half of the entries."""
        partners = sorted({right for _, right in self.truth})
        gone = set(random.Random(1).sample(partners, len(partners) // 2))
        right = [row for row in self.right if row["IDInSource"] not in gone]
        return LabelledSet(self.name, self.left, right, {pair for pair in self.truth if pair[1] not in gone})

    def reversed(self):
        return LabelledSet(self.name, self.right, self.left, {(right, left) for left, right in self.truth})

    def is_one_to_one(self):
        return len({right for _, right in self.truth}) == len(self.truth)

    def with_partner(self):
        return {left for left, _ in self.truth}


def read_rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def read_sets(directory):
    """Each folder has left.csv, right.csv, and truth.csv with the columns left and right."""
    for folder in sorted(Path(directory).iterdir()) if directory else []:
        truth = {(row["left"], row["right"]) for row in read_rows(folder / "truth.csv")}
        yield LabelledSet(folder.name, read_rows(folder / "left.csv"), read_rows(folder / "right.csv"), truth)


def synthetic_set(convention, size, seed):
    lists = synthetic_plant.make_lists(convention, size, seed)
    left, right = ([dict(zip(synthetic_plant.HEADER, row)) for row in rows] for rows in (lists.left, lists.right))
    return LabelledSet(f"synthetic-{convention}", left, right, set(lists.truth.items()))


def all_sets(directory, seed):
    return [
        *read_sets(directory),
        *(synthetic_set(convention, 1500, seed) for convention in synthetic_plant.CONVENTIONS),
    ]


def share_right(labelled, suggested, first):
    """Of the left entries that have a partner. `suggested` gives each one's (right, likelihood), best first."""
    entries = labelled.with_partner()
    found = sum(
        any((left, right) in labelled.truth for right, _ in suggested.get(left, [])[:first]) for left in entries
    )
    return found / len(entries)


def above(labelled, suggested, least):
    """How many first suggestions are at or above a likelihood, and how many of those are right."""
    pairs = [(left, found[0][0]) for left, found in suggested.items() if found and found[0][1] >= least]
    return len(pairs), sum(pair in labelled.truth for pair in pairs)


def f1(labelled, suggested, least):
    taken, right = above(labelled, suggested, least)
    return 2 * right / (taken + len(labelled.with_partner()))
