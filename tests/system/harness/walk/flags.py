"""What to give each flag of a subcommand, and each parameter of a route. A flag is written with hyphens."""
import io

import openpyxl

from .. import hidden_plant as hidden
from .messages import FIRST_PAGE

IN_VAULT = {"registry": hidden.VAULT, "category": hidden.VALVES, "category-source": hidden.YARD}
IN_PLANT = {"registry": "Plant", "category": "Equipment", "category-source": "Site"}

LIST = "IDInSource,Name,Asset,Remark\nnew,Feed pump,twin,x\n"
REVIEW = f"source,id,other_source,other_id,same\nDCS,P-1,ERP,twin,yes\nERP,a,{hidden.MAINT},{hidden.UNIT},yes\n"
SHEET = "Rows"

VALUES = {
    **IN_VAULT,
    "accept": 1,
    "as-of": hidden.HIDDEN_CREATED,
    "at": hidden.UNIT,
    "batch": 1,
    "bodid": hidden.BOD_ID,
    "cirid": hidden.SHARED_CIRID,
    "delimiter": "comma",
    "depth": 2,
    "emit": "out",
    "encoding": "UTF-8",
    "file-name": "list.csv",
    "from": "DCS",
    "header-row": 1,
    "id": hidden.VALVE,
    "ignore": "Remark",
    "lacks": "SAP",
    "limit": 1,
    "link": "ERP=Asset",
    "link-by": "Asset",
    "linked-to": hidden.MAINT,
    "load": "review.csv",
    "map": "Description=Remark",
    "min": 1,
    "name": "*pump*",
    "next": FIRST_PAGE,
    "only": "IDInSource",
    "output": "out.xlsx",
    "parent-key": "Asset",
    "positions": hidden.HIDDEN_CHANGED,
    "property": hidden.PROPERTY,
    "q": "relief",
    "queue": "cir.bulk",
    "reason": "SchemaViolation",
    "rejects": "out.csv",
    "rows": "Remark=x",
    "section": "IDInSource",
    "sender": hidden.SENDER,
    "sheet": SHEET,
    "since": 1,
    "sort": "Name",
    "source": hidden.MAINT,
    "split": ";",
    "to": hidden.MAINT,
    "to-category": hidden.VALVES,
    "top": 2,
    "unchanged-since": 1,
    "until": hidden.LAST_POSITION,
    "user": hidden.AUTHOR,
    "where": "Name~*pump*",
}

# What else a flag of a subcommand, or of the route of that name, needs in order to be valid. None takes a flag out.
ONLY_LOAD = {"from": None, "to": None, "load": "review.csv"}
COMPANIONS = {
    ("import", "cross-reference"): {"source": None},
    ("import", "delete-missing"): {"sync": True},
    ("import", "force"): {"sync": True},
    ("import", "merge"): {"link": "ERP=Asset"},
    ("import", "parent-key"): {"map": "ParentEntityID=Remark"},
    ("export", "names"): {"layout": "wide"},
    ("match", "load"): ONLY_LOAD,
    ("match", "merge"): ONLY_LOAD,
    ("match", "sheet"): {**ONLY_LOAD, "load": "review.xlsx"},
    ("search", "next"): {"next": 1},
    ("tree", "next"): {"next": "1."},
    ("tree", "up"): {"id": hidden.VALVE},
}


def variants(operation, base, flags):
    """The base's flags with one more. `flags` has each one's choices: [True] for a switch, and none for a value."""
    operation = "import" if operation == "inspect" else operation  # which takes the same flags
    for flag, choices in flags.items():
        for choice in choices or [VALUES[flag]]:
            given = {**base, flag: choice, **COMPANIONS.get((operation, flag), {})}
            yield {name: value for name, value in given.items() if value is not None}


def as_workbook(text):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.title = SHEET
    for line in text.splitlines():
        book.active.append(line.split(","))
    book.save(content)
    return content.getvalue()
