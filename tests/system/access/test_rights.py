"""What a command's reply shows to a user who may not read all that the command bears on."""
import json
import signal
import subprocess

import pytest

from harness import bods, hidden_plant
from harness.bods import cirid, entry, key
from harness.gateway import Gateway
from harness.hidden_plant import (
    BLIND,
    EDITOR,
    FEEDER,
    HIDDEN_CHANGED,
    HIDDEN_CREATED,
    HIDDEN_MERGED,
    NOBODY,
    OWN_CIRID,
    READER,
    SHARED_CIRID,
    TRUSTED,
    UNIT_KEY,
    VALVE_KEY,
    HiddenPlant,
    vault,
)
from harness.paths import ROOT

STALE = {"unchangedSince": 1}
PAST_THE_END = 10**6


@pytest.fixture
def hidden(site, tmp_path):
    return HiddenPlant(site, tmp_path).fill()


def ask_and_check(hidden, user, request):
    reply = hidden.ask(user, request)
    assert hidden.leaks(request, reply.body) == set(), reply.body
    return reply


def test_an_undo_is_denied_before_its_guard_or_its_positions_are_judged(hidden):
    for user in NOBODY, READER, EDITOR, FEEDER:
        for positions, options in [
            (HIDDEN_CREATED, STALE),
            (HIDDEN_CREATED, {**STALE, "dryRun": True}),
            (HIDDEN_CHANGED, {**STALE, "partial": True}),
            (HIDDEN_CHANGED, {"unchangedSince": PAST_THE_END}),
            ((1, PAST_THE_END), {}),
            (HIDDEN_CHANGED, {}),
        ]:
            assert ask_and_check(hidden, user, bods.undo(positions, options=options)).reasons == ["NotAuthorized"]
    assert hidden.ask(NOBODY, bods.undo(PAST_THE_END)).reasons == ["NotAuthorized"]
    assert hidden.ask(EDITOR, bods.undo(PAST_THE_END)).reasons == ["PositionNotFoundFault"]
    guarded = dict(json={"positions": [HIDDEN_CREATED]}, headers={"If-Match": '"1"'})
    response = Gateway(hidden.site).request("POST", "/api/v1/undo?dry_run=true", NOBODY.name, **guarded)
    assert response.status_code == 403 and "may not undo" in response.text
    assert hidden.leaks("", response.content) == set()
    assert "passed" in hidden.site.cirbus("audit").stderr


def test_trying_an_undo_for_its_rights_changes_nothing(hidden):
    before = hidden.site.tables()[:-1]
    for request in bods.undo(HIDDEN_CHANGED, options=STALE), bods.undo((1, PAST_THE_END)):
        assert hidden.ask(TRUSTED, request).outcome == "rejected"
    assert hidden.site.tables()[:-1] == before


def test_later_changes_that_the_user_may_not_read_are_one_fault_with_only_a_position(hidden):
    for user, make in [
        (EDITOR, lambda: bods.process_links([key("a"), key("P-1", "DCS")], options=STALE)),
        (EDITOR, lambda: bods.change_cirid([SHARED_CIRID], cirid(7), options=STALE)),
        (EDITOR, lambda: bods.undo(HIDDEN_MERGED, options=STALE)),
        (BLIND, lambda: bods.cancel_registry(hidden_plant.VAULT, options=STALE)),
        (BLIND, lambda: bods.cancel_category(hidden_plant.HOME, options=STALE)),
        (BLIND, lambda: bods.undo(HIDDEN_CREATED, options={})),
        (BLIND, lambda: bods.undo(HIDDEN_CREATED, options={"dryRun": True})),
    ]:
        reply = ask_and_check(hidden, user, make())
        assert (reply.outcome, reply.result["faults"]) == ("rejected", "1")
        assert all(list(fault) == ["position"] for fault in reply.each("ChangedSinceFault"))
        assert hidden_plant.AUTHOR in hidden.leaks("", hidden.ask(TRUSTED, make()).body)
    assert "passed" in hidden.site.cirbus("audit").stderr


def test_a_fault_keeps_what_the_user_may_read_or_has_named(hidden):
    changed = hidden.ask(TRUSTED, bods.change(entry("a", name="Changed"))).position
    reply = ask_and_check(hidden, EDITOR, bods.process_links([key("a"), key("P-1", "DCS")], options=STALE))
    readable, other = reply.each("ChangedSinceFault")
    assert (readable["id"], readable["user"], readable["position"]) == ("a", TRUSTED.name, str(changed))
    assert other == {"position": str(HIDDEN_CHANGED)}
    [named] = ask_and_check(hidden, BLIND, bods.unlink(VALVE_KEY, options=STALE)).each("ChangedSinceFault")
    assert (named["id"], named["position"]) == (hidden_plant.VALVE, str(HIDDEN_CHANGED)) and "time" not in named


def test_a_writer_who_may_not_read_gets_only_the_cirids_that_it_gave_or_made(hidden):
    def cirids_for(user, make, *content, **more):
        request = make(*content, options={"returnCIRIDs": True, "dryRun": True, "partial": True}, **more)
        return {one["id"]: one.get("cirid") for one in hidden.ask(user, request).each("Entry")}

    pair = bods.equivalent(hidden_plant.UNIT, hidden_plant.MAINT, entry("new"), hidden_plant.HOME)
    assert set(cirids_for(FEEDER, bods.process_equivalents, pair).values()) == {None}
    assert set(cirids_for(TRUSTED, bods.process_equivalents, pair).values()) == {OWN_CIRID}
    assert set(cirids_for(BLIND, bods.process_links, [UNIT_KEY]).values()) == {None}
    new = vault(entry("given", cirid=cirid(7).upper()), entry("made"))
    own = cirids_for(FEEDER, bods.process_registry, new, create_cirid=True)
    assert own["given"] == cirid(7) and own["made"]


def test_another_users_bytes_and_retry_key_show_nothing_of_the_first_reply(hidden):
    undo = bods.undo(HIDDEN_CREATED, options={"retryKey": "k"})
    assert hidden.leaks(undo, hidden.ask(TRUSTED, undo).body)
    for user in NOBODY, EDITOR:
        assert ask_and_check(hidden, user, undo).reasons == ["NotAuthorized"]
    assert ask_and_check(hidden, BLIND, undo).headers["cir-duplicate"]
    same_key = bods.create(entry("c"), options={"retryKey": "k"})
    assert ask_and_check(hidden, EDITOR, same_key).outcome == "accepted"

    creation = bods.process_registry(vault(entry("new")), create_cirid=True, options={"returnCIRIDs": True})
    first = hidden.ask(TRUSTED, creation)
    hidden.names += [first.each("Entry")[0]["cirid"], first.text("ApplicationArea/CreationDateTime")]
    assert ask_and_check(hidden, FEEDER, creation).headers["cir-duplicate"]
    assert hidden.site.bus.ask(creation, user_id="cirbus").body == first.body
    assert "passed" in hidden.site.cirbus("audit").stderr


def test_a_duplicate_is_answered_by_the_rights_of_today(hidden):
    undo = bods.undo(HIDDEN_CREATED, options={"retryKey": "k"})
    assert hidden.ask(BLIND, undo).body == hidden.ask(BLIND, undo).body
    assert hidden.leaks(undo, hidden.ask(TRUSTED, same := bods.undo(HIDDEN_CREATED, options={"retryKey": "k"})).body)
    hidden.policy.write_text("")
    hidden.site.processor.signal(signal.SIGHUP)
    hidden.site.processor.await_log("reloaded the policy")
    for request in same, bods.undo(1, options={"retryKey": "k"}):
        reply = ask_and_check(hidden, TRUSTED, request)
        assert reply.outcome == "rejected" and reply.headers["cir-duplicate"]


@pytest.mark.parametrize("kept_as", ["database", "export"])
def test_an_old_record_with_hidden_faults_replays_and_does_not_show_them(site, tmp_path, kept_as):
    """Version 0.2.0 wrote the fixture: the hidden plant, and then requests whose replies listed its entries."""
    fixture, url = ROOT / "tests/fixtures/guarded-undo", site.env["CIRBUS_DATABASE_URL"]
    expected = json.loads((fixture / "expected.json").read_text())
    if kept_as == "database":
        dump = fixture / "database.dump"
        subprocess.run(["pg_restore", "--no-owner", "--exit-on-error", "-d", url, dump], check=True)
    else:
        site.cirbus("replay", "--from", fixture / "journal.jsonl", "--into", url)
    hidden = HiddenPlant(site, tmp_path)
    site.cirbus("audit", "--expect", expected["head"])
    users = {user.name: user for user in hidden_plant.USERS}
    for name, request in expected["requests"]:
        reply = ask_and_check(hidden, users[name], request)
        assert reply.headers["cir-duplicate"] and reply.outcome == "rejected"
        [(recorded,)] = site.sql("SELECT faults::text FROM cirbus.journal WHERE position = %s", [reply.position])
        assert hidden_plant.AUTHOR in recorded
