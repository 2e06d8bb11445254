"""--policy, and the broker permissions that the docs give."""
import re
import signal

import pytest

from harness import bods
from harness.bods import cirid, create, entry, key, registry
from harness.paths import ROOT
from harness.policies import as_user


def test_writes_need_the_registry_and_the_source(guarded):
    erp, before = as_user(guarded, "erp"), guarded.everything().objects
    for request, named in [
        (create(entry("b"), entry("c", "DCS"), sender="cirbus"), 'source "DCS"'),
        (bods.process_registry(registry(), registry(id="Remote")), 'registry "Remote"'),
        (bods.process_registry(registry(id="Test")), 'registry "Test"'),
        (bods.process_equivalents(bods.equivalent("a", "ERP", entry("x", "DCS"))), 'source "DCS"'),
        (bods.change(entry("d", "DCS")), 'source "DCS"'),
        (bods.cancel_entries(key("d", "DCS")), 'source "DCS"'),
        (bods.cancel_properties((*key("d", "DCS"), "p")), 'source "DCS"'),
        (bods.cancel_category(confirm=None), '"delete"'),
        (bods.cancel_registry(), '"delete"'),
        (bods.change_cirid([cirid(1)], cirid(2)), '"merge"'),
    ]:
        reply = erp(request)
        [(reason, text)] = reply.errors
        assert (reason, reply.outcome) == ("NotAuthorized", "failed") and named in text and '"erp"' in text
    assert guarded.everything().objects == before and guarded.bus.depth("cir.dead") == 0
    assert (
        guarded.sql("SELECT amqp_user, outcome FROM cirbus.journal_record WHERE position > 1")
        == [("erp", "denied")] * 10
    )
    for request in (
        create(entry("b")),
        bods.process_registry(registry(id="Test 1")),
        bods.change(entry("a")),
        bods.process_equivalents(bods.equivalent("d", "DCS", entry("x"))),
        bods.cancel_entries(key("a")),
    ):
        assert erp(request).outcome == "accepted"


def test_deleting_containers_and_merging_are_rights_of_their_own(guarded):
    engineer = as_user(guarded, "engineer")
    assert as_user(guarded, "cirbus")(bods.cancel_registry()).reasons == ["NotAuthorized"]
    assert engineer(bods.cancel_registry("Remote")).reasons == engineer(create(entry("b"))).reasons == ["NotAuthorized"]
    for request in bods.change_cirid([cirid(1)], cirid(2)), bods.cancel_category(), bods.cancel_registry():
        assert engineer(request).outcome == "accepted"


@pytest.mark.parametrize("queue", ["cir.requests", "cir.queries"])
def test_queries_leave_out_what_may_not_be_read(guarded, queue):
    erp, viewer, engineer = (as_user(guarded, user) for user in ("erp", "viewer", "engineer"))
    assert {key[0] for key, _ in erp(bods.get_registry(), queue).objects} == {"Plant"}
    assert {key[0] for key, _ in viewer(bods.get_registry(), queue).objects} == {"Remote"}
    assert engineer(bods.get_registry(), queue).objects == []
    assert erp(bods.get_equivalents(key("a")), queue).ids == erp(bods.get_by_cirid(cirid(1)), queue).ids == ["a", "d"]
    assert viewer(bods.get_equivalents(key("a")), queue).ids == []
    count = bods.get_entries(more=[bods.tag("Aggregate", function="count")])
    assert (
        viewer(bods.get_entries(equivalents=True), queue).ids == ["r"]
        and viewer(count, queue).each("Aggregate")[0]["value"] == "1"
    )
    assert [change["id"] for change in viewer(bods.get_history(cirid=cirid(1)), queue).each("Change")] == ["r"]
    assert [len(user(bods.get_hierarchy("roots"), queue).each("Node")) for user in (erp, viewer)] == [1, 0]


def test_no_user_id_is_denied_and_journalled_and_uses_up_nothing(guarded):
    request = create(entry("b"))
    for denied in (
        guarded.bus.ask(request),
        guarded.bus.ask(request),
        guarded.bus.ask(bods.get_registry(), "cir.queries"),
    ):
        assert denied.reasons == ["NotAuthorized"] and "user_id" in denied.errors[0][1]
    assert as_user(guarded, "erp")(request).headers == {"cir-outcome": "accepted", "cir-position": 5}
    assert as_user(guarded, "viewer")(request).reasons == ["NotAuthorized"]


def test_our_client_sends_its_user_id(guarded):
    url = {"CIRBUS_AMQP_URL": guarded.servers.amqp_url(user="erp")}
    guarded.cirbus("send", "-", stdin=create(entry("b")), env=url)
    assert (
        "NotAuthorized"
        in guarded.cirbus("send", "-", stdin=bods.cancel_registry(confirm=None), env=url, status=1).stdout
    )


def test_sighup_reloads_the_policy_and_keeps_the_old_one_if_the_new_is_wrong(guarded, policy):
    erp, done = as_user(guarded, "erp"), create(entry("b"))
    assert erp(done).outcome == "accepted"
    policy.write_text("[erp]\nwrit = Plant\n")
    guarded.processor.signal(signal.SIGHUP)
    guarded.processor.await_log(f"kept the old policy: {policy}:2:")
    assert erp(create(entry("c"))).outcome == "accepted"
    policy.write_text("[erp]\nread = Plant\n")
    guarded.processor.signal(signal.SIGHUP)
    guarded.processor.await_log("reloaded the policy")
    assert erp(create(entry("e"))).reasons == ["NotAuthorized"]
    assert erp(done).headers["cir-duplicate"]


def test_long_names_are_not_cut_short(site, policy):
    policy.write_text(f"[erp{'x' * 300}]\nwrite = *\n[erp]\nwrite = {'R' * 900} ; and on\n")
    site.serve("--policy", policy)
    erp = as_user(site, "erp")
    assert erp(bods.process_registry(registry(id="R" * 900 + " ; and on"))).outcome == "accepted"
    assert erp(bods.process_registry(registry(id="R" * 900))).reasons == ["NotAuthorized"]


@pytest.mark.parametrize(
    "text, message",
    [
        ("read = Plant", ':1: "read" comes before any [user]'),
        ("[erp]\n\nraed = Plant", ':3: there is no right "raed"; did you mean "read"'),
        ("[erp]\nread Plant", ":2: expected"),
        ("[erp\nread = Plant", ":1: expected"),
        ("[erp]\nread =", ":2: read: expected a name"),
        ("[erp]\nwrite = *plant", ":2: write: expected a name"),
        ("[erp]\nmerge = Plant", ":2: merge: expected yes or no"),
    ],
)
def test_a_mistake_stops_the_start_and_names_its_line(site, policy, text, message):
    policy.write_text(text)
    assert f"{policy}{message}" in site.cirbus("serve", "--policy", policy, status=2).stderr


def test_the_documented_broker_permissions_are_enough(site):
    documented = dict(re.findall(r"set_permissions -p cirbus (\w+) (.*)", (ROOT / "docs/access.md").read_text()))
    users = {"engineer": documented["cirbus"], "erp": documented["erp"], "viewer": documented["operator"]}
    try:
        for user, patterns in users.items():
            site.servers.stack("ctl", "set_permissions", user, *re.findall("'(.*?)'", patterns))
        sender, operator = ({"CIRBUS_AMQP_URL": site.servers.amqp_url(user=user)} for user in ("erp", "viewer"))
        site.serve(CIRBUS_AMQP_URL=site.servers.amqp_url(user="engineer"))
        site.cirbus("send", "-", stdin=create(entry("a")), env=sender)
        site.cirbus("send", "-", stdin=bods.cancel_registry(confirm=None), env=sender)
        site.cirbus("send", "-", stdin="<", env=sender, status=1)
        assert "ACCESS_REFUSED" in site.cirbus("dead", "list", env=sender, status=1).stderr
        assert site.cirbus("dead", "retry", "--all", env=operator).stdout == "retried 1 letter\n"
        assert "ACCESS_REFUSED" not in site.processor.log
    finally:
        site.servers.add_to_broker(existing_users=users)
