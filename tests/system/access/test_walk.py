"""No answer of any door has a name from a registry that its user may not read. harness/walk has the requests."""
import concurrent.futures
import contextlib
import re

import pytest

from harness import bods, hidden_plant
from harness.gateway import Gateway
from harness.hidden_plant import BLIND, EDITOR, FEEDER, NOBODY, READER, TRUSTED, HiddenPlant
from harness.site import Site
from harness.walk.messages import bods_probes, broker_probes, soap_probes
from harness.walk.neighbours import eie_probes, pps_probes
from harness.walk.routes import api_probes, page_probes
from harness.walk.subcommands import subcommand_probes

GATEWAY_DOORS = {
    "api": api_probes,
    "bods": bods_probes,
    "soap": soap_probes,
    "pps": pps_probes,
    "eie": eie_probes,
    "other": page_probes,
}
DOORS = {"broker": broker_probes, "subcommands": subcommand_probes, **GATEWAY_DOORS}

# The doors that each user is walked through by default. The others are for --slow.
WALKS = {NOBODY: DOORS, READER: DOORS, BLIND: ["broker"], EDITOR: [], FEEDER: []}

# These show no names even to a user with every right: they give numbers or echoes, or wait for a later change.
SHOW_NO_NAMES = {
    "subcommands": {"watch", "reject", "dead retry", "dead drop", "status"},
    "api": {"GET entries/count", "POST accept", "POST reject", "POST inspect"}
    | {"POST session", "GET session", "DELETE session"},
    "soap": {"CreateRegistry", "CreateEquivalentEntries", "UpdateRegistry", "UpdateEntryCIRID"}
    | {"DeleteRegistry", "DeleteCategory", "DeleteEntries", "DeleteProperties"},
    "eie": {"UpdateObjects"},
    "other": {"page"},
}


class Walker:
    """One user at a site of its own."""

    def __init__(self, site, folder, user):
        self.site, self.user, self.written = site, user, ""
        self.plant = HiddenPlant(site, folder).fill()
        self.gateway = Gateway(site)
        # The hidden author stays the last one, unless the user would rightly see that in the open registry.
        self.reads_what_it_writes = user.may_write and READER.rights[0] in user.rights
        self.restorer = site.connect("cirbus" if self.reads_what_it_writes else hidden_plant.AUTHOR)
        dead_letter = bods.process_registry(hidden_plant.vault(bods.tag("Unknown")), bod_id=hidden_plant.BOD_ID)
        assert site.bus.ask(dead_letter, user_id="cirbus").outcome == "failed"
        site.await_index()

    def probes(self, door):
        return DOORS[door](self.plant, self.gateway, self.user)

    def leaks_of(self, probe):
        try:
            return self.plant.leaks(probe.sent + self.written, probe.send())
        except AssertionError as error:
            raise AssertionError(f"{probe.operation} was not walked: {probe.sent}") from error

    def leaks_and_restore(self, probe, database):
        """Takes back what the probe changed, so that the next one finds the same plant."""
        database.execute("SELECT max(position) FROM cirbus.journal")
        [(before,)] = database.fetchall()
        leaks = self.leaks_of(probe)
        database.execute(
            "SELECT max(position), max(created + updated + deleted) FROM cirbus.journal "
            "WHERE position > %s AND outcome IN ('accepted', 'partial')",
            [before],
        )
        [(last, changes)] = database.fetchall()
        if last:
            self.restorer.accept(bods.undo((before + 1, last)), user_id=self.restorer.user)
        if changes and self.reads_what_it_writes:
            self.written += probe.sent  # an echo of it stays in the open registry's history
        return leaks

    def leaks(self, door):
        """Each probe whose answer has hidden names, with those."""
        probes = self.probes(door)
        if self.user.may_write:
            with self.site.session() as database:
                found = [self.leaks_and_restore(probe, database) for probe in probes]
        else:
            threads = 1 if door == "broker" else 2  # pika's connection is for one thread
            with concurrent.futures.ThreadPoolExecutor(threads) as pool:
                found = list(pool.map(self.leaks_of, probes))
        return [(probe.sent, names) for probe, names in zip(probes, found) if names]


@pytest.fixture(scope="module")
def walker_of(servers, tmp_path_factory):
    """Keeps one user's site until another user is asked for, since the sites share the broker's queues."""
    current = {}

    def walker_for(user):
        if user not in current:
            cleanup.close()
            current.clear()
            site = cleanup.enter_context(contextlib.closing(Site(servers)))
            current[user] = Walker(site, tmp_path_factory.mktemp("walk"), user)
            cleanup.callback(current[user].gateway.program.stop)  # first, since a Sync waits for the processor
        return current[user]

    with contextlib.ExitStack() as cleanup:
        yield walker_for


def walks():
    for user, quick_doors in WALKS.items():
        for door in DOORS:
            marks = [] if door in quick_doors else [pytest.mark.slow]
            yield pytest.param(user, door, id=f"{user.name}-{door}", marks=marks)


@pytest.mark.parametrize("user, door", walks())
def test_no_answer_has_a_hidden_name(walker_of, user, door):
    assert walker_of(user).leaks(door) == []


@pytest.mark.parametrize("door", DOORS)
def test_the_same_requests_show_those_names_to_a_user_who_may_read_them(walker_of, door):
    walker = walker_of(TRUSTED)
    probes = walker.probes(door)
    unproven = {probe.operation for probe in probes} - SHOW_NO_NAMES.get(door, set())
    with walker.site.session() as database:
        for probe in probes:
            if probe.operation in unproven and walker.leaks_and_restore(probe, database):
                unproven.remove(probe.operation)
    assert unproven == set()


def test_every_door_of_the_gateway_is_walked(walker_of):
    metrics = walker_of(TRUSTED).gateway.monitor.get("/metrics")[1]
    assert set(re.findall(r'door="(\w+)"', metrics)) == set(GATEWAY_DOORS)
