"""cirbus import and cirbus export, on real servers."""
import csv
import io
import random
import signal

import pytest

from harness import bods, traps
from harness.attributes import CODE, SCHEME, TEXT, shape
from harness.bods import Attributed, category, cirid, create, entry, key, prop, registry, value
from harness.imports import ERP, INTO, load, sheet
from harness.model import Model
from harness.outcomes import groups
from harness.program import on_terminal
from harness.random_bods import RandomBods


def test_counts_and_loading_again(plant):
    assert load(plant, sheet(25), *ERP, "--batch", "4") == [25, 0, 0, 0]
    assert plant.sql("SELECT DISTINCT queue FROM cirbus.journal WHERE sender = 'cirbus import'") == [("cir.bulk",)]
    changed = sheet(30).replace("Pump 7,", "Valve,").replace("Pump 8,", ",")
    assert load(plant, changed, *ERP, "--dry-run") == [5, 1, 24, 0] and len(plant.everything().ids) == 25
    assert load(plant, changed, *ERP, "--on-duplicate", "skip", "--dry-run") == [5, 0, 25, 0]
    assert plant.cirbus("import", "-", *ERP, stdin=changed).stdout == "created 5, updated 1, unchanged 24, refused 0\n"
    assert [plant.everything().entries[key(f"e00000{n}")]["name"] for n in (7, 8)] == ["Valve", "Pump 8"]


def test_rejects_are_ready_to_mend_and_load_again(plant, bus, tmp_path):
    bus.accept(create(entry("held", "ERP", prop("Note"))))
    content, rejects = (
        'IDInSource;Note\ngood;1\n;"=a;b"\nheld;2\ntwice;1\nwide;1;2\ntwice;2\n',
        tmp_path / "rejects.csv",
    )
    assert load(plant, content, *ERP, status=1) == [0, 0, 0, 4] and plant.everything().ids == ["held"]
    assert load(plant, content, *ERP, "--partial", "--on-duplicate", "fault", "--rejects", rejects, status=1) == [
        1,
        0,
        0,
        5,
    ]
    header, *rows = csv.reader(rejects.open())
    assert header == ["Rejected line", "Rejected because", "IDInSource", "Note"]
    assert [(row[0], *row[2:]) for row in sorted(rows)] == [
        ("3", "", "'=a;b"),
        ("4", "held", "2"),
        ("5", "twice", "1"),
        ("6", "wide", "1", "2"),
        ("7", "twice", "2"),
    ]
    assert "exists already" in sorted(rows)[1][1]
    mended = [header, *([*row[:2], f"mended{row[0]}", row[3]] for row in rows)]
    with rejects.open("w") as file:
        csv.writer(file).writerows(mended)
    plant.cirbus("import", rejects, *ERP, "--rejects", rejects)
    assert (
        plant.everything().entries[key("mended3")]["properties"] == [("Note", [(None, "=a;b", None)], None)]
        and len(rejects.read_text().splitlines()) == 1
    )


def test_it_says_exactly_what_was_applied_when_it_stops_early(plant, bus):
    bus.accept(create(entry("e000015")))
    message = plant.cirbus(
        "import", "-", *ERP, "--on-duplicate", "fault", "--batch", "10", stdin=sheet(200), status=1
    ).stderr
    assert "-:17: " in message and "applied: lines 2-11, 22-51" in message and "--on-duplicate skip" in message
    assert plant.everything().ids == [f"e{n:06}" for n in [*range(10), 15, *range(20, 50)]]


def test_rows_of_a_category_that_may_not_be_created_are_refused(site):
    site.serve()
    site.bus.accept(create())
    site.processor.stop()
    site.serve("--new-categories", "deny")
    content = "CategoryID,IDInSource\nEquipment,a\nValves,b\nEquipment,c\n"
    done = site.cirbus(
        "import",
        "-",
        "--registry",
        "Plant",
        "--category-source",
        "Site",
        "--source",
        "ERP",
        "--partial",
        stdin=content,
        status=1,
    )
    assert '-:3: category "Valves"' in done.stderr and "created 2" in done.stdout and "refused 1" in done.stdout


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_an_import_stopped_halfway_and_run_again_ends_like_one_that_was_not(site, tmp_path, number):
    (tmp_path / "in.csv").write_text(sheet(3000))
    site.serve()
    site.cirbus("import", tmp_path / "in.csv", *ERP)
    whole = site.everything().objects
    site.bus.accept(bods.cancel_registry())
    with traps.gate(site, "e001500"):
        stopped = site.start("import", tmp_path / "in.csv", *ERP, "--batch", "100")
        traps.await_gate(site)
        stopped.signal(number)
    stopped.process.wait(60)
    site.bus.settle("cir.bulk")
    loaded = len(site.everything().ids)
    assert 1500 < loaded < 3000 and (number == signal.SIGKILL or f"applied: lines 2-{loaded + 1}\n" in stopped.log)
    assert load(site, sheet(3000), *ERP) == [3000 - loaded, 0, loaded, 0] and site.everything().objects == whole


def test_with_no_processor_it_says_what_may_yet_be_applied(site):
    site.serve().stop()
    message = site.cirbus("import", "-", *ERP, "--batch", "10", "--timeout", "200ms", stdin=sheet(100), status=3).stderr
    assert (
        "applied: nothing" in message
        and "may yet be applied: lines 2-41" in message
        and "no processor answered" in message
    )


def test_a_terminal_gets_a_progress_bar(plant, tmp_path):
    (tmp_path / "in.csv").write_text(sheet(3000))
    assert "\r\x1b[K[#" in on_terminal("import", tmp_path / "in.csv", *ERP, columns=100, env=plant.env)


def test_a_cross_reference_with_conflicts_by_row(plant, bus):
    bus.accept(create(entry("1", cirid=cirid(1)), entry("S9", "Historian", cirid=cirid(2))))
    content = 'SAP,DCS,Historian,Notes\n1,P1,,x\n2,P2,"S2\nS2b",\n3,,,\n1,P1b,S9,\n4,P4,,\n2,P4,,\n'
    flags = [*INTO, "--cross-reference", "--map", "ERP=SAP", "--ignore", "Notes", "--partial"]
    done = plant.cirbus("import", "-", *flags, stdin=content, status=1)
    assert [line.split(": ")[0] for line in done.stderr.splitlines() if "another CIRID" in line] == ["-:6", "-:8"]
    assert '-:6: warning: "1" is on line 2 too' in done.stderr
    assert groups(plant) == [["1", "P1"], ["2", "P2", "S2", "S2b"], ["3"], ["4", "P4"], ["S9"]]
    versions = plant.tables()[:3]
    assert load(plant, content, *flags, status=1)[:2] == [0, 0] and plant.tables()[:3] == versions
    load(plant, content, *flags, "--merge")
    assert groups(plant) == [["1", "P1", "P1b", "S9"], ["2", "4", "P2", "P4", "S2", "S2b"], ["3"]]


def test_link_by_joins_rows_wherever_they_are(plant, bus):
    bus.accept(create(entry("a", cirid=cirid(1)), entry("x", cirid=cirid(2)), entry("y", cirid=cirid(3))))
    content = (
        "SourceID,IDInSource,Object,Note\n"
        "ERP,a,7,n\nERP,x,8,\nDCS,b,9,\nERP,lone,,\nDCS,c,7,\nERP,y,8,\nERP,d,9,\nERP,only,10,\n"
    )
    flags = [*INTO, "--link-by", "Object", "--partial", "--batch", "2"]
    done = plant.cirbus("import", "-", *flags, stdin=content, status=1)
    assert (
        done.stdout == "created 5, updated 3, unchanged 0, refused 2, linked 3\n"
        and "-:3: " in done.stderr
        and "-:7: " in done.stderr
    )
    assert groups(plant) == [["a", "c"], ["b", "d"], ["lone"], ["only"], ["x"], ["y"]]
    kept = [("Object", [(None, "7", None)], None), ("Note", [(None, "n", None)], None)]
    assert plant.everything().entries[key("a")]["properties"] == kept
    versions = plant.tables()[:3]
    assert load(plant, content, *flags, status=1)[:2] == [0, 0] and plant.tables()[:3] == versions


def test_a_value_on_too_many_rows_links_none(plant):
    content = "IDInSource,Object\n" + "".join(f"e{n},none\n" for n in range(1200))
    assert (
        load(plant, content, *ERP, "--link-by", "Object", status=1) == [1200, 0, 0, 1200] and len(groups(plant)) == 1200
    )


def test_repeats_are_found_in_a_file_too_large_to_sort_in_memory(plant, tmp_path):
    done = plant.cirbus(
        "import", "-", *ERP, "--emit", tmp_path / "out", stdin=sheet(150_000) + "e000007,Other,1\n", status=1
    )
    assert '-:9: the identifier "e000007" is on line 150002' in done.stderr and "refused 2" in done.stdout


def entry_shapes(site):
    return [shape(element) for element in site.everything().xml.iter("{*}Entry")]


def round_trip(site, *import_flags):
    before, exported = (list(site.everything().entries), entry_shapes(site)), site.cirbus("export").raw
    for cell in (cell for row in csv.reader(io.StringIO(exported.decode(), newline="")) for cell in row):
        assert not cell.lstrip().startswith(("=", "+", "-", "@")) and not cell.startswith(("\t", "\r"))
    site.empty()
    load(site, exported, *import_flags)
    assert (list(site.everything().entries), entry_shapes(site)) == before


class AwkwardBods(RandomBods):
    def name(self, among=99):
        awkward = [
            "=1+1",
            "Name",
            "a::2",
            "-",
            "'",
            "@x;y",
            "property:p%3A",
            "#N/A",
            "Rejected line",
            "x::unit",
            '="0042"',
            "::properties",
            "name",
        ]
        return self.random.choice([super().name(among), *awkward[:among]])

    def text(self):
        return "".join(
            self.random.choices(
                ["'", '"', "=", " ", "\n", "\r", "\t", ",", ";", "\u00a0", "-", "a", "泵"], k=self.random.randint(0, 4)
            )
        )


@pytest.mark.parametrize("seed", range(5))
def test_the_long_layout_imports_back_without_loss(plant, bus, seed):
    requests = AwkwardBods(seed, Model())
    for _ in range(60):
        bus.ask(requests.create(options={"partial": True})[0])
    assert len(plant.everything().ids) > 30
    round_trip(plant, "--batch", random.Random(seed).randint(1, 50))


def test_attributes_survive_the_long_layout(plant, bus):
    def identifier(text):
        return Attributed(text, **SCHEME)

    values = [value("45", identifier("k"), Attributed("KWT", **CODE)), value("50", unit="kW")]
    bus.accept(
        create(
            entry(
                identifier("a"),
                identifier("ERP"),
                prop(identifier("Power"), *values, data_type=Attributed("t", **CODE)),
                owner=identifier("o"),
                name=Attributed("n", **CODE),
                descriptions=["plain", Attributed("zwei", **TEXT)],
            )
        )
    )
    round_trip(plant)


def test_the_long_layout_is_plain_for_plain_entries_and_takes_the_filters_of_get(plant, bus):
    bus.accept(
        create(
            entry("a", "ERP", prop("Power", value("55", unit="kW")), name="Pump", descriptions=["one", "two"]),
            entry("b", "ERP", prop("Power", "5")),
        )
    )
    exported = plant.cirbus("export", "--where", "Power>50", "--bom").stdout
    assert exported == (
        "\ufeffRegistryID,CategoryID,CategorySourceID,SourceID,IDInSource,"
        "CIRID,Name,Description,Description::2,Power,Power::unit\n"
        "Plant,Equipment,Site,ERP,a,,Pump,one,two,55,kW\n"
    )
    assert 'RegistryID (replaced by "Copy")' in plant.cirbus("import", "-", "--registry", "Copy", stdin=exported).stderr
    assert key("a", home=("Copy", "Equipment", "Site")) in plant.everything().entries


def test_the_wide_layout_imports_back_as_a_cross_reference(plant, bus):
    bus.accept(
        create(
            entry("1", cirid=cirid(1)),
            entry("=P1", "DCS", cirid=cirid(1)),
            entry("P;2", "DCS", cirid=cirid(1)),
            entry("2"),
            entry("3"),
        )
    )
    before, exported = groups(plant), plant.cirbus("export", "--layout", "wide").stdout
    assert exported == 'DCS,ERP\n"\'=P1\nP;2",1\n,2\n,3\n'
    plant.empty()
    load(plant, exported, *INTO, "--cross-reference")
    assert groups(plant) == before


def test_bods_that_are_exported_or_emitted_can_be_sent(plant, bus, tmp_path):
    bus.accept(
        bods.process_registry(
            registry(category(*(entry(f"e{n}") for n in range(2500)), descriptions=["kept"])), create_cirid=True
        )
    )
    before = plant.everything().objects
    assert "name a directory" in plant.cirbus("export", "--layout", "bods", status=2).stderr
    plant.cirbus("export", "--layout", "bods", tmp_path / "exported")
    plant.cirbus("import", "-", *INTO, "--cross-reference", "--emit", tmp_path / "emitted", stdin="ERP,DCS\ne1,P1\n")
    assert "exists" in plant.cirbus("export", "--layout", "bods", tmp_path / "exported", status=2).stderr
    plant.empty()
    plant.cirbus("send", *sorted((tmp_path / "exported").iterdir()))
    assert plant.everything().objects == before
    plant.cirbus("send", *(tmp_path / "emitted").iterdir())
    assert ["P1", "e1"] in groups(plant)
