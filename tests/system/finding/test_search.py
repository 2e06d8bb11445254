"""cirbus search, what resolve suggests, and cirbus counts."""
import pytest

from harness import bods
from harness.bods import cirid, entry, get_entries, tag


@pytest.fixture(scope="module", params=["unindexed", "indexed"])
def things(shared_site, request):
    shared_site.empty()
    with shared_site.session() as session:
        if request.param == "unindexed":
            session.execute("SET search_path = cirbus; SELECT pg_advisory_lock(index_lock())")
        shared_site.bus.accept(
            bods.create(
                entry("S1.P101.PV", "Historian", cirid=cirid(1)),
                entry("P-1010", "DCS"),
                entry("P-101", "DCS", cirid=cirid(1)),
                entry("P-0101", "Old"),
                entry("000010004711", name="Feed pump", cirid=cirid(1)),
                entry("VAL_23-PT-92531:X.Value", "Historian"),
                entry("4712", name="Ölkühler", descriptions=["Réchauffeur d'été", "Große Straße"]),
                entry("4713", name="Pump, feed", descriptions=["ПИТАТЕЛЬНЫЙ насос", "锅炉给水泵"], inactive=True),
                entry("Unit1.FeedPump.Speed", "Historian"),
            )
        )
        if request.param == "indexed":
            shared_site.await_index()
        yield shared_site


@pytest.mark.parametrize(
    "text, expected",
    [
        ("P-101", ["P-101", "P-0101", "S1.P101.PV", "P-1010"]),
        ("p101", ["P-0101", "P-101", "S1.P101.PV", "P-1010"]),
        ("P 101", ["P-0101", "P-101", "S1.P101.PV", "P-1010"]),
        ("P-0101", ["P-0101", "P-101", "S1.P101.PV", "P-1010"]),
        ("10004711", ["000010004711"]),
        ("92531", ["VAL_23-PT-92531:X.Value"]),
        ("23pt925", ["VAL_23-PT-92531:X.Value"]),
        ("feed pu", ["000010004711", "4713", "Unit1.FeedPump.Speed"]),
        ("FÉED  PU", ["000010004711", "4713", "Unit1.FeedPump.Speed"]),
        ("feedpump", ["000010004711", "Unit1.FeedPump.Speed"]),
        ("OLKUH", ["4712"]),
        ("ete rechauffeur", ["4712"]),
        ("grosse strasse", ["4712"]),
        ("питательный НАС", ["4713"]),
        ("水泵", ["4713"]),
        ("ｐ–１０１０", ["P-1010"]),
        ("P-102", []),
        ("%", []),
        ("' OR $1 \\", []),
    ],
)
def test_what_a_person_remembers_finds_the_thing(things, text, expected):
    assert [row["id"] for row in things.rows("search", text)] == expected


def test_a_search_can_be_narrowed(things):
    assert [row["id"] for row in things.rows("search", "p", "101", "--source", "DCS", "--limit", "1")] == ["P-101"]
    assert [row["id"] for row in things.rows("search", "p101", "--unlinked")] == ["P-0101", "P-1010"]
    assert things.rows("search", "10004711") == things.rows("get", "--id", "000010004711")
    assert "4713 (retired)" in things.cirbus("search", "насос").stdout
    assert things.cirbus("search", "boiler").stderr == 'found nothing like "boiler"\n'
    assert things.bus.ask(get_entries(search="p", more=[tag("Sort", field="Name")])).reasons == ["InvalidValue"]


def test_resolve_stays_exact_and_suggests(things):
    done = things.cirbus("resolve", "p101", "--source", "DCS", status=1)
    assert done.stdout == ""
    assert done.stderr == '"p101" is not registered by DCS; did you mean "P-101" (DCS) or "P-1010" (DCS)?\n'


def test_counts(things):
    assert [tuple(row.values()) for row in things.rows("counts") if row["source"] in ("DCS", "Old")] == [
        ("DCS", None, 2, 1),
        ("DCS", "ERP", 2, 1),
        ("DCS", "Historian", 2, 1),
        ("Old", None, 1, 0),
    ]
    lines = [line.split() for line in things.cirbus("counts").stdout.splitlines()]
    assert lines[0] == "SOURCE ENTRIES LINKED TO DCS TO ERP TO HISTORIAN".split()
    assert lines[2] == "ERP 3 1 (33%) 1 (33%) 1 (33%)".split()
    assert things.rows("counts", "--registry", "None") == []
