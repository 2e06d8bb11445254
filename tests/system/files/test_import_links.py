"""Imports that link, held against what the registry has."""
import subprocess

import pytest

from harness import bods
from harness.imports import ERP, INTO, load, sheet
from harness.outcomes import groups
from harness.paths import CIRBUS
from harness.program import environment_with

PI = ["--registry", "Plant", "--category", "Tags", "--category-source", "Site", "--source", "PI"]
WIDE = [*INTO, "--cross-reference"]


@pytest.fixture
def run(plant):
    load(plant, "IDInSource,Name\n501,Fan\n502,Spare fan\n", *ERP)
    return lambda content, *flags, status=0: plant.cirbus("import", "-", *flags, stdin=content, status=status).stderr


def test_a_code_that_two_objects_share_joins_them_only_with_merge(plant):
    rows = "Thing,SourceID,IDInSource\nA,Parts,1\nA,Failures,PU\nB,Parts,2\nB,Failures,PU\nA,Other,x\nA,Other,x\n"
    flags = [*INTO, "--link-by", "Thing"]
    refusal = plant.cirbus("import", "-", *flags, "--partial", stdin=rows, status=1).stderr
    assert '-:3: Failures "PU" belongs to both "A" and "B"' in refusal and groups(plant) == [["1", "x"], ["2"]]
    load(plant, rows, *flags, "--merge")
    assert groups(plant) == [["1", "2", "PU", "x"]]
    assert plant.rows("get", "--id", "PU")[0]["properties"][0]["values"][1]["value"] == "B"


def test_a_column_of_remarks_does_not_join_what_a_system_holds_apart(plant, run):
    rows = "ERP,DCS,Note\n501,K1,ok\n502,K2,ok\n"
    assert '-:3: "ok" in "Note" would make one thing of "502" and "501"' in run(rows, *WIDE, status=1)
    assert groups(plant) == [["501"], ["502"]]
    run(rows, *WIDE, "--map", "Note=Note", "--dry-run")
    assert "warning" not in run(rows, *WIDE, "--ignore", "Note") and groups(plant) == [["501", "K1"], ["502", "K2"]]


def test_many_to_one_is_one_warning_for_the_column(plant, run):
    told = run("ERP,PI\n" + "".join(f"{501 + n % 2},T{n}\n" for n in range(50)), *WIDE)
    assert told.count("warning") == 1 and '"ERP" joins 48 row(s)' in told and len(groups(plant)) == 2


def test_what_a_loaded_system_lacks_is_listed_with_its_near_match(plant, run):
    rows = "ERP,DCS\n000501,K1\n5.02,K2\n777,K3\n"
    run(rows, *WIDE, "--existing-only", status=1)
    assert groups(plant) == [["501"], ["502"]]
    told = run(rows, *WIDE)
    assert '-:2: warning: ERP has no "000501", but has "501"' in told and '"5.02", but has "502"' in told
    assert '-:4: warning: ERP has no "777"\n' in told and "DCS has no" not in told


def test_a_system_that_differs_only_in_case_is_pointed_out(run):
    assert "--map 'ERP=erp'" in run("erp,DCS\n501,K1\n", *WIDE, "--dry-run")
    run("erp,DCS\n501,K1\n", *WIDE, "--existing-only", status=1)


def test_a_link_finds_its_partner_in_another_category(plant, run):
    rows, flags = "IDInSource,Asset\nT1,SAP:501\nT2,SAP:501\nT3,\nT4,SAP:999\n", [
        *PI,
        "--link",
        "ERP={Asset|after:SAP:}",
    ]
    assert '-:5: entry "999"' in run(rows, *flags, "--existing-only", "--partial", status=1)
    assert groups(plant) == [["501", "T1", "T2"], ["502"], ["T3"]]
    assert 'ERP has no "999"' in run(rows, *flags)
    assert {row["category"] for row in plant.rows("get", "--source", "ERP")} == {"Equipment"}
    assert ["999", "T4"] in groups(plant)


def test_a_tag_that_moves_to_another_asset_does_not_fuse_the_two(plant, run):
    flags = [*PI, "--link", "ERP=Asset"]
    run("IDInSource,Asset\nT1,501\n", *flags)
    assert '-:2: it is linked to ERP "501" already' in run("IDInSource,Asset\nT1,502\n", *flags, status=1)
    assert "different values" in run("IDInSource,Asset\nT2,501\nT2,502\n", *flags, "--ignore", "Asset", status=1)
    assert groups(plant) == [["501", "T1"], ["502"]]


def test_a_partner_in_two_categories_is_not_guessed(plant, bus, run):
    bus.accept(bods.process_registry(bods.registry(bods.category(bods.entry("501"), id="Spares"))))
    assert "in both Equipment and Spares" in run("IDInSource,Asset\nT1,501\n", *PI, "--link", "ERP=Asset", status=1)


def test_a_wide_export_is_sorted_keeps_partners_and_imports_back(plant, run):
    run("IDInSource,Description,Asset\nT10,Ten,501\nT2,Two,501\nT3,,\n", *PI, "--link", "ERP=Asset")
    load(plant, "IDInSource\n60\n", *ERP)
    exported = plant.cirbus("export", "--layout", "wide", "--names", "--source", "ERP").stdout
    assert exported == 'ERP,ERP::Name,PI,PI::Description\n60,,,\n501,Fan,"T2\nT10","Two\nTen"\n502,Spare fan,,\n'
    plant.empty()
    assert "not loaded: ERP::Name, PI::Description" in run(exported, *WIDE)
    assert groups(plant) == [["501", "T10", "T2"], ["502"], ["60"]]


def test_sparse_columns_come_out_in_their_order(plant):
    load(plant, "IDInSource,A,B,C,D\n1,,,,d\n2,a,,c,\n3,,b,c,d\n4,a,b,,\n", *ERP)
    lines = plant.cirbus("export").stdout.splitlines()
    assert lines[0].endswith("CIRID,A,B,C,D") and len(lines) == 5


def test_an_identifier_is_found_as_its_file_spelt_it(plant):
    load(plant, "IDInSource,Name\nRoom  4,Zone  temp\n", *ERP)
    for flags in ["--id", "Room  4"], ["--where", "id=Room  4"], ["--name", "Zone  t*"]:
        assert [row["id"] for row in plant.rows("get", *flags)] == ["Room 4"]


@pytest.mark.parametrize("subcommand", ["get", "export", "history --since 1"])
def test_a_reader_that_leaves_early_is_no_error(plant, subcommand):
    load(plant, sheet(4500), *ERP)
    command = ["bash", "-o", "pipefail", "-c", f'"$0" {subcommand} | head -1', CIRBUS]
    done = subprocess.run(command, capture_output=True, env=environment_with(plant.env))
    assert (done.returncode, done.stderr, done.stdout.count(b"\n")) == (0, b"", 1)
