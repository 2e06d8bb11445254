"""Every subcommand that is a client of the broker, with every flag."""
import functools
import itertools
import re
import tempfile
from pathlib import Path

from .. import bods
from .. import hidden_plant as hidden
from ..hidden_plant import MAINT, SCADA, UNIT, VALVE, searchable
from ..program import SANITIZER_STATUS, cirbus, subcommands
from . import Probe
from .flags import IN_VAULT, LIST, REVIEW, as_workbook, variants

# These answer others, by way of the BODs that are walked.
SERVERS = {"serve", "gateway", "isbm"}

# "status" also asks the database, where these users have no login.
SERVER_AWAY = 3

EDITS = [(["ERP:twin"], {}), ([f"{MAINT}:{VALVE}"], IN_VAULT)]
PAIRS = [(["ERP:twin", "ERP:a"], {}), ([f"{MAINT}:{VALVE}", f"{MAINT}:{UNIT}"], IN_VAULT)]
LETTERS = [([], {"all": True})]

# The operands and flags that each is run with. Every other flag is added to the first of them.
BASES = {
    "send": [(["undo.xml", "get.xml"], {})],
    "resolve": [(["a", VALVE], {}), (["twin", "zq"], {})],
    "search": [(["pump"], {}), (["zq"], {})],
    "get": [([], {})],
    "tree": [([], {}), ([VALVE], {})],
    "counts": [([], {})],
    "history": [([], {"since": 1}), (["twin"], {}), ([], {"cirid": hidden.MERGED_CIRID})],
    "watch": [([], {})],
    "set": [([*operands, "Name=New"], flags) for operands, flags in EDITS],
    "delete": EDITS,
    "link": PAIRS,
    "unlink": EDITS,
    "undo": [([hidden.HIDDEN_CREATED], {}), ([f"1..{hidden.LAST_POSITION}"], {"dry-run": True, "unchanged-since": 1})],
    "import": [(["list.csv"], {**IN_VAULT, "source": SCADA})],
    "export": [([], {})],
    "match": [([], {"from": "DCS", "to": "ERP"}), ([], {"from": SCADA, "to": MAINT})],
    "reject": PAIRS,
    "dead list": LETTERS,
    "dead show": LETTERS,
    "dead retry": LETTERS,
    "dead drop": LETTERS,
    "status": [([], {})],
}


@functools.cache
def flags_of_clients():
    """Without the settings, which say only how to reach the servers."""
    found = {}
    for name in set(subcommands()) - SERVERS:
        own, _, settings = cirbus(*name.split(), "--help").stdout.partition("\nSettings")
        if "--amqp-url" in settings:
            listed = re.findall(r"^  --([a-z-]+)(?: (\S+))?", own, re.MULTILINE)
            found[name] = {flag: choices_of(placeholder) for flag, placeholder in listed}
    return found


def choices_of(placeholder):
    if not placeholder:
        return [True]
    return placeholder.split("|") if placeholder.islower() else []


@functools.cache
def workbooks():
    return {"list.xlsx": as_workbook(LIST), "review.xlsx": as_workbook(REVIEW)}


def input_files():
    texts = {
        "list.csv": LIST,
        "review.csv": REVIEW,
        "undo.xml": bods.undo(hidden.HIDDEN_CREATED, options={"unchangedSince": 1}),
        "get.xml": bods.get_registry(),
    }
    return {**workbooks(), **{name: text.encode() for name, text in texts.items()}}


def arguments_of(name, operands, flags):
    flags = dict(flags)
    if name == "import" and "sheet" in flags:
        operands = ["list.xlsx"]
    if name == "export" and flags.get("layout") == "bods":
        operands = ["out"]
    if name == "tree" and "id" in flags:
        operands = [flags.pop("id")]
    if "bodid" in flags or "reason" in flags:
        del flags["all"]
    written = [f"--{flag}" if value is True else f"--{flag}={value}" for flag, value in flags.items()]
    return [*name.split(), *written, *map(str, operands)]


def run(arguments, env):
    """Returns what it prints, and the files that it writes."""
    with tempfile.TemporaryDirectory() as folder:
        inputs = input_files()
        for name, content in inputs.items():
            Path(folder, name).write_bytes(content)
        done = cirbus(*arguments, env=env, cwd=folder, status=SERVER_AWAY if arguments[0] == "status" else None)
        written = [file for file in Path(folder).rglob("*") if file.is_file() and file.name not in inputs]
        return b"\n".join([done.raw, done.stderr.encode(), *(searchable(file.read_bytes()) for file in written)])


def runs_of(name, bases):
    """A format only changes how an answer is written, so the formats take turns and get no runs of their own."""
    flags = dict(flags_of_clients()[name])
    formats = flags.pop("format", [])
    operands, base = bases[0]
    runs = [*bases, *((operands, given) for given in variants(name, base, flags))]
    if not formats:
        return runs
    runs += [bases[0]] * (len(formats) - len(runs))
    return [(operands, {**given, "format": one}) for (operands, given), one in zip(runs, itertools.cycle(formats))]


def subcommand_probes(plant, gateway, user):
    assert set(flags_of_clients()) == set(BASES)
    servers = plant.site.servers
    env = {
        "CIRBUS_AMQP_URL": servers.amqp_url(user=user.name),
        "CIRBUS_DATABASE_URL": servers.database_url(plant.site.database, user=user.name),
        "ASAN_OPTIONS": f"exitcode={SANITIZER_STATUS}:detect_leaks=0",  # which is much of so short a run
    }
    probes = []
    for name, bases in BASES.items():
        for given in runs_of(name, bases):
            arguments = arguments_of(name, *given)
            sent = " ".join(arguments) + (REVIEW if "load" in given[1] else "")
            probes.append(Probe(name, sent, functools.partial(run, arguments, env)))
    return probes
