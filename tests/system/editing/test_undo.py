"""ProcessUndo, and cirbus undo."""
import collections
import re

import pytest

from harness import bods
from harness.bods import category, cirid, create, entry, key, prop, registry
from harness.imports import ERP, sheet
from harness.model import Model
from harness.outcomes import conflicts_of, undo_told_by
from harness.policies import as_user
from harness.random_bods import RandomBods, tree_xml
from harness.undo_model import UndoModel


def extension_command(requests):
    keys = requests.some(lambda: requests.key(5), 2, 3)
    mentions = tree_xml(requests.mentions(0.9, 0.8, lambda _: requests.new_fields()))
    options = {"onDuplicate": requests.random.choice(["skip", "update", "patch"]), "partial": True}
    return requests.random.choice(
        [
            bods.process_links(keys, merge=requests.maybe(True)),
            bods.unlink(*keys),
            bods.process_registry(*mentions, options=options),
        ]
    )


def random_runs(chance, head):
    """Up to the head, or one or two that others have come after."""
    if chance.random() < 0.4:
        return [(max(1, head - chance.randrange(8)), head)]
    starts = [max(1, head - chance.randrange(15)) for _ in range(chance.randint(1, 2))]
    return [(start, min(head, start + chance.randrange(4))) for start in starts]


def check_an_undo(site, past, chance):
    head = len(past.states) - 1
    runs, is_partial = random_runs(chance, head), chance.random() < 0.3
    expected, conflicts = past.undo({position for first, last in runs for position in range(first, last + 1)})
    reply = site.bus.ask(bods.undo(*runs, options={"partial": is_partial}))
    now = site.everything().objects
    assert conflicts_of(reply) == conflicts, runs
    assert (reply.outcome == "accepted") == (not conflicts)
    assert dict(now) == (expected if is_partial or not conflicts else past.states[-1]), runs
    if len(runs) == 1 and runs[0][1] == head:
        assert now == site.bus.accept(bods.get_registry(options={"asOf": runs[0][0] - 1})).objects
    return reply.outcome


@pytest.mark.parametrize("seed", range(3))
def test_random_runs_are_undone_or_refused_as_the_model_says_and_replay(site, seed):
    site.serve()
    model, past, outcomes = Model(), UndoModel(), collections.Counter()
    requests = RandomBods(seed, model)
    for step in range(450):
        is_undo = step > 10 and requests.random.random() < 0.25
        if is_undo:
            outcomes[check_an_undo(site, past, requests.random)] += 1
        else:
            site.bus.ask(extension_command(requests) if requests.random.random() < 0.3 else requests.command()[0])
        model.objects = dict(site.everything().objects)
        past.record(model.objects, is_undo)
    assert site.head() == 450 and outcomes["accepted"] > 40 and outcomes["rejected"] > 5 and outcomes["partial"]
    copy = site.another_database()
    site.cirbus("replay", "--into", copy)
    assert site.tables(copy) == site.tables()
    assert "passed" in site.cirbus("audit").stderr


def test_a_wrong_merge_is_taken_back_with_the_old_cirid_and_history_agrees(plant, bus):
    old, wrong = cirid(7102), cirid(7101)
    bus.accept(create(entry("C1", cirid=wrong), entry("D1", cirid=old), entry("D2", "DCS", cirid=old)))
    before = plant.everything().objects
    merge = plant.cirbus("link", "ERP:C1", "ERP:D1", "--merge")
    assert f"was merged into {wrong}" in plant.cirbus("history", "--cirid", old).stderr
    undo = plant.cirbus(*undo_told_by(merge))
    assert plant.everything().objects == before
    assert "merged into" not in plant.cirbus("history", "--cirid", old).stderr
    assert "merged into" not in plant.cirbus("history", "--cirid", wrong).stderr
    last = plant.rows("history", "D2", "--reverse")[0]
    assert (last["bod"], last["old_cirid"], last["new_cirid"]) == ("ProcessUndo", wrong, old)
    plant.cirbus(*undo_told_by(undo))
    assert {fields["cirid"] for fields in plant.everything().entries.values()} == {wrong}


def test_a_deleted_registry_comes_back_whole(plant, bus):
    pumps = category(entry("a", "ERP", prop("Power", "5"), cirid=cirid(1)), descriptions=["Pumps", "Pumpen"])
    bus.accept(bods.process_registry(registry(pumps, category(id="Empty"), descriptions=["North"])))
    before = plant.everything().objects
    deleted = bus.accept(bods.cancel_registry()).position
    listed = plant.rows("undo", deleted, "--dry-run")
    assert [(row["action"], row["category"], row["id"]) for row in listed] == [
        ("created", None, None),
        ("created", "Empty", None),
        ("created", "Equipment", None),
        ("created", "Equipment", "a"),
    ]
    assert plant.head() == deleted and plant.everything().objects == []
    [counts] = plant.rows("undo", deleted)
    assert counts == {"created": 1, "updated": 0, "deleted": 0, "refused": 0, "position": deleted + 1}
    assert plant.everything().objects == before


def test_a_later_change_is_named_with_its_author_and_partial_undoes_the_rest(plant, bus):
    bus.accept(create(entry("kept")))
    made = bus.accept(create(entry("a"), entry("b"))).position
    bus.accept(bods.change(entry("b", name="Pump"), sender="Maintenance"), user_id="cirbus")
    refusal = plant.cirbus("undo", made, status=1).stderr
    assert re.search(f'entry "b".* at position {made + 1}, .* by user "cirbus" .* from "Maintenance"', refusal)
    assert "--partial" in refusal and plant.everything().ids == ["a", "b", "kept"]
    assert "left as they are 1" in plant.cirbus("undo", made, "--partial", status=1).stderr
    assert plant.everything().ids == ["b", "kept"]


def test_commands_are_undone_one_after_another_backwards(plant):
    home = ["--registry", "R", "--category", "C", "--category-source", "S"]
    steps = [plant.cirbus("set", "ERP:a", f"Name={name}", "--create", *home) for name in "123"]
    for done in reversed(steps):
        plant.cirbus(*undo_told_by(done))
    assert plant.everything().objects == []


@pytest.mark.parametrize("typed, status", [("0", 2), ("5..3", 2), ("x", 2), ("1..", 2), ("999999999", 1)])
def test_a_position_that_cannot_be_is_refused(plant, typed, status):
    assert typed in plant.cirbus("undo", typed, status=status).stderr


def test_an_import_is_undone_without_what_came_between(plant, bus, tmp_path):
    (tmp_path / "rows.csv").write_text(sheet(300))
    start = plant.head()
    loading = plant.start("import", tmp_path / "rows.csv", *ERP, "--batch", 2)
    others = []
    while loading.process.poll() is None:
        others.append(bus.accept(create(entry(f"other{len(others):05}", "DCS"))).position)
    told = re.search(r"cirbus (undo .*)", loading.log)[1].split()
    assert len(told) > 2 and plant.head() == start + 150 + len(others)
    plant.cirbus(*told)
    assert plant.everything().ids == [f"other{number:05}" for number in range(len(others))]


def test_send_tells_the_undo_even_of_a_command_that_gets_no_reply(plant, bus, tmp_path):
    bus.accept(create(entry("a", cirid=cirid(1)), entry("b")))
    before = plant.everything().objects
    commands = [
        create(entry("c")),
        bods.get_registry(),
        bods.cancel_entries(key("b"), confirm=None),
        bods.change_cirid([cirid(1)], cirid(2), code="OnError", bod_id=None),
    ]
    for number, command in enumerate(commands):
        (tmp_path / str(number)).write_text(command)
    plant.cirbus(*undo_told_by(plant.cirbus("send", *sorted(tmp_path.iterdir()))))
    assert plant.everything().objects == before
    for idle in commands[0], create(entry("d"), options={"dryRun": True}):
        assert "undo" not in plant.cirbus("send", "-", stdin=idle).stderr


def test_an_undo_needs_the_rights_of_the_same_changes(guarded):
    admin, erp = as_user(guarded, "cirbus"), as_user(guarded, "erp")
    merge = as_user(guarded, "engineer")(bods.change_cirid([cirid(1)], cirid(2))).position
    for position, named in [
        (admin(create(entry("x", "DCS"))).position, 'source "DCS"'),
        (erp(bods.process_registry(registry(id="Test 1"))).position, '"delete"'),
        (admin(bods.process_registry(registry(category(entry("y")), id="Remote"))).position, "a registry that they"),
        (merge, "may not"),
    ]:
        before = guarded.everything().objects
        for options in {}, {"partial": True}, {"dryRun": True}:
            [(reason, text)] = erp(bods.undo(position, options=options)).errors
            assert reason == "NotAuthorized" and named in text and "Remote" not in text
        assert guarded.everything().objects == before
    assert erp(bods.undo(erp(create(entry("own"))).position)).outcome == "accepted"
    assert as_user(guarded, "engineer")(bods.undo(merge)).outcome == "accepted"
    assert "passed" in guarded.cirbus("audit").stderr


@pytest.mark.slow
def test_the_databases_memory_does_not_grow_with_what_is_undone(site):
    site.serve()
    peaks = []
    for count in 500_000, 1_200_000:
        done = site.cirbus("import", "-", *ERP, stdin=sheet(count), timeout=900)
        peaks.append(site.database_memory_for(bods.undo(tuple(undo_told_by(done)[1].split("..")))))
        assert site.everything().objects == []
    assert peaks[1] < peaks[0] + (50 << 20)
