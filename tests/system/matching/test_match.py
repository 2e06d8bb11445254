"""What cirbus match suggests."""
import csv
import os

import pytest

from harness import bods, synthetic_plant
from harness.bods import cirid, entry, prop
from harness.paths import EXAMPLES

MATCH = "match", "--from", "DCS", "--to", "ERP"


def register(site, left, right):
    """Each is an identifier, or an entry."""
    entries = [
        one if isinstance(one, bods.Xml) else entry(one, source)
        for source, side in (("DCS", left), ("ERP", right))
        for one in side
    ]
    site.bus.accept(bods.create(*entries))


def register_lists(site, lists, links=()):
    groups = {right: cirid(number) for number, right in enumerate({lists.truth[left] for left in links})}
    groups |= {left: groups[lists.truth[left]] for left in links}
    register(
        site,
        *(
            [
                entry(id, source, name=name or None, descriptions=[text] if text else [], cirid=groups.get(id))
                for id, name, text in rows
            ]
            for source, rows in (("DCS", lists.left), ("ERP", lists.right))
        ),
    )


def firsts(site, *flags):
    return {row["id"]: row for row in site.rows(*MATCH, *flags) if row["rank"] == 1}


def likelihoods(site, *flags):
    return {(row["id"], row["other_id"]): row["likelihood"] for row in site.rows(*MATCH, "--top", "20", *flags)}


@pytest.mark.parametrize("convention", synthetic_plant.CONVENTIONS)
def test_each_convention_is_matched_and_its_likelihoods_hold_where_many_have_no_partner(plant, convention):
    lists = synthetic_plant.make_lists(convention, 500, seed=7, without_partner=0.5)
    register_lists(plant, lists)
    rows = firsts(plant)
    right = {id for id, row in rows.items() if lists.truth.get(id) == row["other_id"]}
    sure = {id for id, row in rows.items() if row["likelihood"] >= 90}
    assert len(right) >= 0.97 * len(lists.truth) and len(sure & right) >= max(0.9 * len(sure), len(lists.truth) / 3)


def test_numbers_must_agree_and_the_rest_of_the_spelling_need_not(plant):
    tags = ["P-101A", "P-101B", "P-102", "TIC-106", "FT-2001", "K-7"]
    written = ["S1.p101a.PV", "p_0101_B", "P102", "SITE/TIC 106:SP", "ft-002001", "k7"]
    register(plant, [*written, "P-101C", "P-103", "FT-2002"], tags)
    found = likelihoods(plant)
    assert all(found[pair] >= 80 for pair in zip(written, tags)), found
    assert all(likelihood < 20 for pair, likelihood in found.items() if pair not in zip(written, tags)), found


def test_initials_find_a_long_name_among_many_short_ones(plant):
    rooms = [f"Bay {n} feeder panel door" for n in range(60)]
    register(plant, [*rooms[:30], "MCC feeder panel door"], [*rooms, "Motor control centre feeder panel door"])
    assert firsts(plant)["MCC feeder panel door"]["other_id"] == "Motor control centre feeder panel door"


def test_utf8_that_was_once_read_as_latin1_is_the_same_text(plant):
    names = ["Ölkühler", "Задвижка", "Größe–2"]
    garbled = [name.encode().decode("latin-1") for name in names]
    register(plant, [*garbled, "Ãgua"], [*names, "agua"])
    found = {id: row["other_id"] for id, row in firsts(plant).items() if "are the same but for" in row["because"]}
    assert found == {**dict(zip(garbled, names)), "Ãgua": "agua"}


def test_one_name_does_not_outweigh_two_numbers(plant):
    register(
        plant,
        [entry(f"P-{n}", "DCS", name="Feed pump") for n in (101, 103)],
        [entry(f"P{n}", name="Feed pump") for n in (101, 102)],
    )
    found = firsts(plant)
    assert found["P-101"]["other_id"] == "P101" and found["P-101"]["likelihood"] >= 80
    assert found["P-103"]["likelihood"] < 30


def test_a_row_and_its_reasons(plant):
    register(
        plant,
        [
            entry("VAL_23-PT-92531:X.Value", "DCS", name="Suction"),
            "VAL_23-PT-92532:X.Value",
            "VAL_45-TT-7001:X.Value",
            entry("VAL_23-PT-92540", "DCS", inactive=True),
        ],
        [
            entry("881", name="23-PT-92531"),
            entry("790", name="23-PT-92540"),
            entry("305", name="45-TT-7001", inactive=True),
            entry("12", name="45-LV-300"),
        ],
    )
    rows = firsts(plant)
    row = rows["VAL_23-PT-92531:X.Value"]
    assert [row[key] for key in ("source", "name", "other_source", "other_id", "other_name", "rank")] == [
        "DCS",
        "Suction",
        "ERP",
        "881",
        "23-PT-92531",
        1,
    ]
    assert (
        row["because"] == "23-PT-92531 stands whole in the identifier; no other comes close" and row["likelihood"] >= 80
    )
    assert "92532 is not 925" in rows["VAL_23-PT-92532:X.Value"]["because"]
    assert "VAL_23-PT-92540" not in rows and "305" not in {other for _, other in likelihoods(plant)}
    assert list(firsts(plant, "--min", "80")) == ["VAL_23-PT-92531:X.Value"]
    assert "going by the identifier and the other's name" in plant.cirbus(*MATCH).stderr


def test_a_close_second_lowers_the_likelihood(plant):
    register(
        plant,
        ["S1.P101.PV", "S1.P205.PV"],
        [entry("a", name="P-101"), entry("b", name="P-205"), entry("c", name="P-205")],
    )
    rows = firsts(plant)
    assert rows["S1.P101.PV"]["likelihood"] >= 80 and 30 < rows["S1.P205.PV"]["likelihood"] <= 50
    assert rows["S1.P205.PV"]["because"].endswith("c fits as well")


def test_it_finds_which_property_goes_with_which_and_ignores_row_numbers(plant):
    serials = [f"SN{n * 7919 % 100003}X" for n in range(60)]
    register(
        plant,
        [
            entry(str(n), "DCS", prop("Serial", serial), prop("Colour", "grey"), name="Motor")
            for n, serial in enumerate(serials)
        ],
        [
            entry(str(n), "ERP", prop("SERNR", serial.lower()), name="Motor")
            for n, serial in enumerate(reversed(serials))
        ],
    )
    rows = firsts(plant)
    assert all(rows[str(n)]["other_id"] == str(59 - n) and rows[str(n)]["likelihood"] >= 90 for n in range(60))
    assert rows["3"]["because"].startswith("the Serial and the other's SERNR are the same")


def test_linked_parents_tell_namesakes_apart(plant):
    parts, sides = ["Drive motor", "Gear box", "Coupling"], []
    for source, scramble in ("DCS", 7919), ("ERP", 104729):
        code = lambda n: f"{source}{(n + 1) * scramble % 99991}"  # noqa: E731
        sides.append([entry(code(n), source, cirid=cirid(n), name=f"Pump {n}") for n in range(30)])
        sides[-1] += [
            entry(code(100 + 3 * n + i), source, prop("ParentEntityID", code(n)), name=part, descriptions=[])
            for n in range(30)
            for i, part in enumerate(parts)
        ]
    register(plant, *sides)
    rows = firsts(plant)
    expected = {f"DCS{(n + 1) * 7919 % 99991}": f"ERP{(n + 1) * 104729 % 99991}" for n in range(100, 190)}
    assert {id: row["other_id"] for id, row in rows.items()} == expected
    assert all("the parents are linked" in row["because"] and row["likelihood"] >= 70 for row in rows.values())


def test_links_teach_a_plant_s_conventions(plant):
    codes = {"YA": "ZS", "QI": "AT", "MB": "HV"}
    truth = {f"{ours}-{loop}": f"{theirs}{loop}" for loop in range(300, 330) for ours, theirs in codes.items()}
    lists = synthetic_plant.Lists([(id, "", "") for id in truth], [(id, "", "") for id in truth.values()], truth)
    register_lists(plant, lists)
    assert max(row["likelihood"] for row in firsts(plant).values()) < 50
    plant.empty()
    register_lists(plant, lists, list(truth)[:18])
    rows = firsts(plant)
    assert {id: row["other_id"] for id, row in rows.items() if row["likelihood"] >= 90} == dict(
        list(truth.items())[18:]
    )
    assert "YA often stands for ZS" in rows["YA-320"]["because"]


def test_several_may_have_one_partner_unless_it_is_one_to_one(plant):
    register(
        plant,
        [
            entry("x", "DCS", name="Feed pump north"),
            entry("y", "DCS", name="North feed pump"),
            entry("z", "DCS", name="Cooler"),
            entry("old", "DCS", name="Cooler 1", cirid=cirid(1)),
        ],
        [
            entry("n", name="Feed pump north"),
            entry("s", name="Feed pump of the south side"),
            entry("c", name="Cooler", cirid=cirid(1)),
        ],
    )
    assert {id: row["other_id"] for id, row in firsts(plant).items()} == {"x": "n", "y": "n", "z": "c"}
    assert {id: row["other_id"] for id, row in firsts(plant, "--one-to-one").items()} == {"x": "n", "y": "s"}


def test_the_scope(plant):
    plant.bus.accept(
        bods.process_registry(
            bods.registry(
                bods.category(entry("P-1", "DCS"), entry("P-2", "DCS", cirid=cirid(2)), id="Tags"),
                bods.category(entry("P1"), entry("P2")),
            ),
            bods.registry(bods.category(entry("P-3", "DCS"), entry("P3"), entry("far", cirid=cirid(2))), id="Remote"),
        )
    )
    assert set(firsts(plant)) == {"P-1", "P-3"}
    assert (
        set(firsts(plant, "--registry", "Plant"))
        == {"P-1"}
        == set(firsts(plant, "--category", "Tags", "--to-category", "Equipment"))
    )
    assert "--to-category" in plant.cirbus(*MATCH, "--category", "Tags", status=1).stderr
    assert "there are DCS, ERP" in plant.cirbus("match", "--from", "dcs", "--to", "ERP", status=1).stderr
    for wrong in ["match", "--from", "DCS"], [*MATCH[:4], "DCS"], [*MATCH, "--min", "101"], [*MATCH, "--merge"]:
        plant.cirbus(*wrong, status=2)


def test_the_result_is_the_same_on_any_number_of_cores_and_nothing_is_written(plant):
    register_lists(plant, synthetic_plant.make_lists("historian", 600))
    head, cores = plant.head(), os.sched_getaffinity(0)
    on_all = plant.cirbus(*MATCH, "--top", "3", "--format", "csv").stdout
    os.sched_setaffinity(0, [min(cores)])
    try:
        assert plant.cirbus(*MATCH, "--top", "3", "--format", "csv").stdout == on_all
    finally:
        os.sched_setaffinity(0, cores)
    assert plant.head() == head and len(list(csv.reader(on_all.splitlines()))) > 1500


def test_texts_of_any_kind_do_no_harm(plant):
    odd = ["-", "((((", "0" * 300, "a " * 400 + "z", "Ölkühler №5", "锅炉给水泵1号", "ﬃ" * 200, "=1+1"]
    register(
        plant,
        [entry(text, "DCS", *(prop(f"p{n}", text) for n in range(40))) for text in odd],
        [*odd[:4], "OLKUHLER no 5", "1号锅炉给水泵"],
    )
    rows = firsts(plant)
    assert (rows["Ölkühler №5"]["other_id"], rows["锅炉给水泵1号"]["other_id"]) == ("OLKUHLER no 5", "1号锅炉给水泵")


def test_the_example_lists_are_the_generator_s(tmp_path):
    synthetic_plant.write_example(tmp_path)
    assert all(path.read_bytes() == (EXAMPLES / path.name).read_bytes() for path in tmp_path.iterdir())
