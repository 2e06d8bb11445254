"""A registry of a million entries, as three systems' lists."""
import csv

from harness import bods
from workloads import id_of

THINGS = 333_334
KINDS = "feed pump", "control valve", "booster pump", "heat exchanger"
UNLINKED_EVERY = 1000


def tag_of(number):
    return f"{number % 90 + 10}-{('P', 'PV', 'P', 'E')[number % 4]}-{number // 90 + 1000}"


def parent_of(number):
    """Ten sites, and twenty children to each node."""
    return id_of((number - 10) // 20) if number >= 10 else ""


def description_of(number):
    """Half of them have the word "pump"."""
    return f"{KINDS[number % 4].capitalize()} {number} of unit {number % 90 + 10}"


def rows_of(source):
    """One thing in a thousand has no link to the DCS."""
    yield "IDInSource", "CIRID", "Name", "Description", "Power", "Manufacturer", "ParentEntityID"
    for n in range(THINGS):
        identifier = {"ERP": id_of(n), "DCS": tag_of(n), "Historian": f"S1.{tag_of(n)}.PV"}[source]
        cirid = "" if source == "DCS" and n % UNLINKED_EVERY == 0 else bods.cirid(n * 2654435761 % 2**32)
        parent = parent_of(n) if source == "ERP" else ""
        yield identifier, cirid, tag_of(n), description_of(n), n * 7919 % 5000 / 10, f"M{n % 1000}", parent


def write_lists(directory):
    """Returns the arguments of the imports that load them."""
    imports = []
    for source in "ERP", "DCS", "Historian":
        path = directory / f"{source}.csv"
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows_of(source))
        place = "--registry", "Plant", "--category", "Equipment", "--category-source", "Site", "--source", source
        imports.append(("import", path, *place))
    return imports
