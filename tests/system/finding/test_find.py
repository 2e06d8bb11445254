"""cirbus resolve and cirbus get."""
import csv
import io
import unicodedata

import pytest

from harness import bods
from harness.bods import Attributed, category, cirid, create, entry, prop, registry, value
from harness.program import on_terminal


@pytest.fixture
def known(bus):
    return bus.accept(
        bods.process_registry(
            registry(
                category(
                    entry(
                        "4711",
                        "ERP",
                        prop("Power", value("55", unit="kW")),
                        prop("Built", "2019-03-01"),
                        cirid=cirid(1),
                        name="Feed pump",
                        descriptions=[Attributed("Pumpe", languageID="de")],
                    ),
                    entry("4712", "ERP", prop("Power", "7.5"), prop("Name", "odd"), name="給水ポンプ e\u0301"),
                    entry("4713", "ERP", prop("Power", "n/a"), name="=50% pump", inactive=True),
                    entry("P.101", "DCS", cirid=cirid(1)),
                    entry("Px101", "DCS"),
                    entry("4711", "Stores", cirid=cirid(2)),
                )
            ),
            registry(category(entry("S1.PV", "Historian", cirid=cirid(1))), id="Remote"),
        )
    )


def pairs(rows):
    return [(row["source"], row["id"], row["other_source"], row["other_id"]) for row in rows]


def test_resolve(plant, known):
    assert pairs(plant.rows("resolve", "P.101")) == [
        ("DCS", "P.101", "ERP", "4711"),
        ("DCS", "P.101", "Historian", "S1.PV"),
    ]
    assert pairs(plant.rows("resolve", "4711", "--to", "DCS", "--to", "Other")) == [
        ("ERP", "4711", "DCS", "P.101"),
        ("Stores", "4711", None, None),
    ]
    assert pairs(plant.rows("resolve", "4711", "--source", "Stores")) == [("Stores", "4711", None, None)]
    assert '"P.101" is not registered by ERP' in plant.cirbus("resolve", "P.101", "--source", "ERP", status=1).stderr


def test_resolve_reads_many_from_standard_input_in_order(plant, bus):
    bus.accept(create(*(entry(f"{source}{n}", source, cirid=cirid(n)) for n in range(250) for source in ("A", "B"))))
    lines = "\ufeff" + "".join(f" A{n} \r\n\r\n" for n in reversed(range(251)))
    done = plant.cirbus("resolve", "-", "--format", "csv", stdin=lines, status=1)
    assert [row["other_id"] for row in csv.DictReader(io.StringIO(done.stdout))] == [
        f"B{n}" for n in reversed(range(250))
    ]
    assert done.stderr == '"A250" is not registered\n'


@pytest.mark.parametrize(
    "flags, ids",
    [
        (["--registry", "Rem*"], ["S1.PV"]),
        (["--id", "P.101"], ["P.101"]),
        (["--id", "P?101"], ["P.101", "Px101"]),
        (["--id", "P101?"], []),
        (["--id", "P.101", "--regex"], ["P.101", "Px101"]),
        (["--name", "*pump", "--source", "ERP"], ["4711", "4713"]),
        (["--name", "*0%*"], ["4713"]),
        (["--cirid", cirid(2).upper()], ["4711"]),
        (["--where", "Power>50"], ["4711"]),
        (["--where", "Power <= 7.5"], ["4712"]),
        (["--where", "Power=n/a"], ["4713"]),
        (["--where", "Power!=55", "--where", "inactive=false"], ["4712"]),
        (["--where", "Built<2020-01-01"], ["4711"]),
        (["--where", "Power", "--where", "!Built"], ["4712", "4713"]),
        (["--where", "description~Pum*"], ["4711"]),
        (["--where", "property:Name=odd"], ["4712"]),
        (["--source", "ERP", "--sort", "Power"], ["4712", "4711", "4713"]),
        (["--sort", "-Power", "--limit", "2"], ["4711", "4712"]),
        (["--sort", "source", "--sort", "-id", "--limit", "3"], ["Px101", "P.101", "4713"]),
    ],
    ids=" ".join,
)
def test_get(plant, known, flags, ids):
    assert [row["id"] for row in plant.rows("get", *flags)] == ids


def test_get_counts_and_reads_the_past(plant, bus, known):
    bus.accept(bods.cancel_category())
    assert plant.cirbus("get", "--count").stdout == "1\n"
    assert plant.rows("get", "--count", "--source", "ERP", "--as-of", known.position) == [{"count": 3}]
    assert len(plant.rows("resolve", "P.101", "--as-of", known.position)) == 2


def test_get_formats(plant, known):
    assert plant.rows("get", "--name", "Feed*") == [
        {
            "registry": "Plant",
            "category": "Equipment",
            "category_source": "Site",
            "source": "ERP",
            "id": "4711",
            "name": "Feed pump",
            "cirid": cirid(1),
            "owner": None,
            "inactive": False,
            "descriptions": [{"text": "Pumpe", "language": "de"}],
            "properties": [
                {"id": "Power", "data_type": None, "values": [{"key": None, "value": "55", "unit": "kW"}]},
                {"id": "Built", "data_type": None, "values": [{"key": None, "value": "2019-03-01", "unit": None}]},
            ],
        }
    ]
    rows = list(csv.DictReader(io.StringIO(plant.cirbus("get", "--source", "ERP", "--format", "csv").stdout)))
    assert (rows[0]["properties"], rows[2]["name"]) == ("Power: 55 kW, Built: 2019-03-01", "'=50% pump")


def width(text):
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def test_tables_line_up_and_fit_the_terminal(plant, known):
    lines = plant.cirbus("get", "--source", "ERP", env={"LC_ALL": "C"}).stdout.splitlines()
    assert (
        len(
            {
                width(line[: line.index(last)])
                for line, last in zip(lines, ["PROPERTIES", "Power", "Power", "Power"], strict=True)
            }
        )
        == 1
    )
    narrow = on_terminal("get", "--source", "ERP", columns=70, env=plant.env).splitlines()
    assert max(map(width, narrow)) == 70 and "…" in narrow[1] and "4711" in narrow[1]


def test_a_terminal_gets_no_control_characters(plant, bus):
    bus.accept(create(entry("a\u009b2J", "ERP", prop("ParentEntityID", "x\u009b"), name="\u202eb")))
    for arguments in (
        ["get"],
        ["tree"],
        ["resolve", "a\u009b2J"],
        ["history", "a\u009b2J"],
        ["journal", "show", plant.head()],
    ):
        shown = on_terminal(*arguments, columns=200, env=plant.env)
        assert "\\u009b" in shown and not {"\u009b", "\u202e"} & set(shown)


def test_get_pages_by_itself_in_pages_that_fit(site):
    site.serve("--max-reply-size", "64KiB")
    site.bus.accept(create(*(entry(f"e{n:04}", descriptions=["x" * 500]) for n in range(2500))))
    assert [row["id"] for row in site.rows("get")] == [f"e{n:04}" for n in range(2500)]


def test_mistakes_are_caught_before_they_are_sent(plant):
    assert "did you mean" in plant.cirbus("get", "--regex", "--name", "*pump", status=2).stderr
    assert "Power>50" in plant.cirbus("get", "--where", ">50", status=2).stderr
    assert plant.bus.depth("cir.dead") == 0


def test_when_no_processor_answers_the_message_says_so(site):
    site.serve().stop()
    for arguments in ["get"], ["resolve", "x"], ["tree"], ["history", "x"]:
        assert 'is "cirbus serve" running' in site.cirbus(*arguments, "--timeout", "200ms", status=3).stderr
