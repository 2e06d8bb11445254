"""Synthetic plant lists, from a seed: two systems' names for the same things, in the usual conventions.

As a program it writes the example plant's two lists: synthetic_plant.py DIRECTORY
"""
import csv
import dataclasses
import random
import sys
from pathlib import Path

HEADER = "IDInSource", "Name", "Description"
MEASURES = {"P": "pressure", "T": "temperature", "F": "flow", "L": "level", "PD": "differential pressure"}
FUNCTIONS = {"T": "transmitter", "IC": "controller", "V": "valve", "SH": "high switch"}
MACHINES = {"P": "pump", "K": "compressor", "E": "heat exchanger", "V": "vessel", "B": "blower"}
SERVICES = [
    "feed",
    "reflux",
    "lube oil",
    "seal gas",
    "cooling water",
    "condensate",
    "fuel gas",
    "slop",
    "amine",
    "glycol",
]
PLACES = ["suction", "discharge", "inlet", "outlet", "bearing", "header", "bypass", "drain"]
SHORT = {"pressure": "press", "temperature": "temp", "pump": "pmp", "discharge": "disch", "suction": "suct"}
SHORT |= {"compressor": "comp", "water": "wtr", "valve": "vlv", "level": "lvl", "bearing": "brg", "controller": "ctrl"}
SIGNALS = ["PV", "PV", "SP", "OUT", "MODE", "ALM.HI", "RUN"]
KKS_SYSTEMS = ["LAB", "LAC", "LBA", "LCA", "MAG", "MAV", "PAB", "PAC", "HAD", "HLA", "EKD"]
KKS_UNITS = {"AP": "pump", "AA": "valve", "CP": "pressure", "CT": "temperature", "CF": "flow", "CL": "level"}


@dataclasses.dataclass
class Lists:
    left: list  # rows, as HEADER has them
    right: list
    truth: dict  # from a left identifier to a right one


class Plant:
    """Each convention yields things without end: the reference's row, and the other list's rows for it."""

    def __init__(self, seed, size):
        self.random, self.size, self.number = random.Random(seed), size, 10_000_000

    def sap_number(self):
        self.number += self.random.randint(1, 3)
        return str(self.number + 10_000)

    def where(self):
        return f"{self.random.choice(SERVICES)} {self.random.choice(PLACES)}"

    def misspelt(self, word):
        if len(word) < 5 or not word.isalpha() or self.random.random() > 0.04:
            return word
        at = self.random.randrange(1, len(word) - 1)
        return word[:at] + self.random.choice(["", word[at + 1] + word[at]]) + word[at + 2 :]

    def reworded(self, description):
        words = [SHORT.get(word, word) if self.random.random() < 0.6 else word for word in description.lower().split()]
        return " ".join(self.misspelt(word) for word in words).upper()

    def isa_tags(self):
        """ISA-5.1: a loop's instruments share its number, and spare machines differ by a letter."""
        areas = range(10, 10 + max(1, min(80, self.size // 300)))
        for loop in range(101, sys.maxsize):
            for area in areas:
                where = self.where()
                if self.random.random() < 0.3:
                    code = self.random.choice(list(MACHINES))
                    for letter in self.random.choice([[""], "AB", "AB", "ABC"]):
                        name = f"{where.rpartition(' ')[0]} {MACHINES[code]} {letter}"
                        yield area, code, f"{loop}{letter}", name.strip()
                    continue
                code = self.random.choice(list(MEASURES))
                for function in self.random.sample(list(FUNCTIONS), self.random.randint(1, 3)):
                    yield area, code + function, str(loop), f"{where} {MEASURES[code]} {FUNCTIONS[function]}"

    def historian(self):
        """Assets by SAP number with the tag as their name; and signals, with a prefix and a suffix."""
        for area, code, loop, description in self.isa_tags():
            typed = code[:-1] + "I" if code.endswith("T") and self.random.random() < 0.1 else code
            tag = self.random.choice([f"{area}{typed}{loop}", f"{area}_{typed}_{loop}", f"{area}-{typed}-0{loop}"])
            signals = sorted(set(self.random.sample(SIGNALS, self.random.randint(1, 3))))
            rows = [(f"SITE1.{tag}.{signal}", "", self.reworded(description)) for signal in signals]
            yield (self.sap_number(), f"{area}-{code}-{loop}", description[0].upper() + description[1:]), rows

    def isa(self):
        """The tag is the identifier on both sides."""
        for area, code, loop, description in self.isa_tags():
            yield (f"{area}-{code}-{loop}", description, ""), [
                (f"{area}{code}{loop}".lower(), self.reworded(description), "")
            ]

    def kks(self):
        for count in range(sys.maxsize):
            block, system, line = count // 99 % 90 + 10, KKS_SYSTEMS[count % 11], (count // 11 % 9 + 1) * 10
            for unit in self.random.sample(list(KKS_UNITS), 3):
                for number in range(count // 8910 * 3 + 1, count // 8910 * 3 + self.random.randint(2, 4)):
                    description = f"{self.where()} {KKS_UNITS[unit]}"
                    signal = f"{block}{system}{line}{unit}{number:03}_{self.random.choice(['XQ01', 'XQ02', 'XB01'])}"
                    yield (f"={block} {system}{line} {unit}{number:03}", "", description), [
                        (signal, "", self.reworded(description))
                    ]

    def sap(self):
        """The same numbers, with and without SAP's zeros."""
        for _, _, _, description in self.isa_tags():
            number = self.sap_number()
            yield (number.zfill(18), description, ""), [(f"EQ-{number}", self.reworded(description), "")]

    def prose(self):
        """No common code at all: each side numbers its rows, and only the names tell."""
        for count, (area, _, loop, description) in enumerate(self.isa_tags()):
            name = self.random.choice([f"U{area} {description} {loop}", f"{description} {loop} unit {area}"])
            row = f"{count * 7919 % 1000003 + 1}", self.reworded(name), ""
            yield (self.sap_number(), f"Unit {area} {description} no. {loop}", ""), [row]


CONVENTIONS = ["historian", "isa", "kks", "sap", "prose"]


def make_lists(convention, size, seed=1, without_partner=0.15):
    """`size` entries on the left. The reference also has some things that the left lacks."""
    plant, lists = Plant(seed, size), Lists([], [], {})
    for reference, rows in getattr(plant, convention)():
        if len(lists.left) >= size:
            break
        is_known = plant.random.random() >= without_partner
        rows = [] if is_known and plant.random.random() < 0.15 else rows[: size - len(lists.left)]
        lists.left += rows
        if is_known:
            lists.right.append(reference)
            lists.truth |= {row[0]: reference[0] for row in rows}
    return lists


def write_rows(path, rows):
    with open(path, "w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([HEADER, *rows])


def write_example(directory):
    lists = make_lists("historian", 240)
    write_rows(Path(directory, "synthetic-signals.csv"), lists.left)
    write_rows(Path(directory, "synthetic-assets.csv"), lists.right)


if __name__ == "__main__":
    write_example(sys.argv[1])
