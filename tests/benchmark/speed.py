"""Throughput and latency, against the conventional consumer and the floor."""
import contextlib

import floors
import workloads as work
from reporting import MB, compare, in_rounds, percentiles, report
from rig import Rig

BULK = 100_000
BULK_KINDS = {
    "ChangeRegistry": (work.change, 1),
    "ProcessEquivalentEntries": (work.add_equivalents, 1),
    "ProcessLinks": (work.links, 2),
    "CancelEntries": (work.cancel, 1),
}


def has_three(body):
    return body.count(b"IDInSource>") == 6


def single(servers, rivals):
    """one-entry commands, with events off and on"""

    def rate(count, **rig_arguments):
        with Rig(servers, **rig_arguments) as rig:
            return count / rig.drain(work.create([number]) for number in range(count))

    rounds = in_rounds(
        lambda: {
            "conventional": rivals.conventional and rate(1500, program=rivals.conventional),
            rivals.commit: rivals.earlier and rate(15_000, build=rivals.earlier),
            "events off": rate(15_000),
            "events on": rate(15_000, events="on"),
            "the floor": floors.one_statement(servers),
            "a bare echo": floors.echo_rate(servers, [work.create([number]) for number in range(15_000)]),
        }
    )
    others = rivals.commit, "conventional", "the floor", "a bare echo"
    compare("one-entry ProcessRegistry", rounds, "events off", "BODs", *others)
    compare("the same with events on", rounds, "events on", "BODs", "events off")


def lookup(servers, rivals):
    """GetEquivalentEntries, three entries a reply"""

    def rate(count, queue="cir.requests", **rig_arguments):
        with Rig(servers, **rig_arguments) as rig:
            rig.drain([work.trios(range(5000))])
            return count / rig.drain((work.equivalents(number % 5000) for number in range(count)), has_three, queue)

    rounds = in_rounds(
        lambda: {
            "conventional": rivals.conventional and rate(1500, program=rivals.conventional),
            rivals.commit: rivals.earlier and rate(20_000, build=rivals.earlier),
            "cir.requests": rate(20_000),
            "cir.queries": rate(20_000, "cir.queries"),
        }
    )
    compare("GetEquivalentEntries", rounds, "cir.requests", "BODs", rivals.commit, "conventional")
    compare("the same on cir.queries", rounds, "cir.queries", "BODs", "cir.requests")


def bulk_round(servers, rivals):
    def rate(rig, make=work.create, entries_an_item=1):
        seconds = rig.drain(work.in_bulk(make, BULK // entries_an_item, 10_000 // entries_an_item))
        figures["memory"] = max(figures["memory"], rig.peak_memory)
        return BULK / seconds

    figures = {"conventional": None, rivals.commit: None, "memory": 0}
    if rivals.conventional:
        with Rig(servers, rivals.conventional) as rig:
            figures["conventional"] = rate(rig)
    if rivals.earlier:
        with Rig(servers, build=rivals.earlier) as rig:
            figures[rivals.commit] = rate(rig)
    with Rig(servers, events="on") as rig:
        figures["events on"] = rate(rig)
    with Rig(servers) as rig:
        figures["creation"], figures["COPY"] = rate(rig), floors.copy_rate(rig)
        for table in "entry", "journal_record":
            [(figures[table],)] = rig.sql(f"SELECT pg_total_relation_size('cirbus.{table}') / {BULK}")
        for name, arguments in BULK_KINDS.items():
            figures[name] = rate(rig, *arguments)
    return figures


def bulk(servers, rivals):
    """BODs of 10,000 entries, of each kind"""
    rounds = in_rounds(lambda: bulk_round(servers, rivals))
    compare("bulk ProcessRegistry", rounds, "creation", "entries", rivals.commit, "conventional", "COPY")
    compare("the same with events on", rounds, "events on", "entries", "creation")
    for name in BULK_KINDS:
        compare(f"bulk {name}", rounds, name, "entries", "creation")
    report("bytes an entry: table and indexes; journal", "{entry}; {journal_record}".format(**rounds[0]))
    report("peak memory in any of these", f"{max(figures['memory'] for figures in rounds) / MB:.0f} MB")


def latency(servers, rivals):
    """one request at a time, to each consumer in turn"""
    servers.add_to_broker(vhosts=["conventional"])
    with contextlib.ExitStack() as stack:
        rigs = {"cirbus": stack.enter_context(Rig(servers))}
        if rivals.conventional:
            rigs["conventional"] = stack.enter_context(Rig(servers, rivals.conventional, vhost="conventional"))
        for rig in rigs.values():
            stack.enter_context(rig.consuming())
            rig.round_trip(work.trios(range(1000)))
        for kind, ask in {
            "command": lambda rig, number: rig.round_trip(work.create([1000 + number])),
            "Get": lambda rig, number: rig.round_trip(work.equivalents(number % 1000), check=has_three),
        }.items():
            times = {name: [] for name in rigs}
            for start in range(0, 3000, 100):
                for name, rig in rigs.items():
                    times[name] += [ask(rig, number) for number in range(start, start + 100)]
            for name in rigs:
                report(f"one {kind}, {name}: median, 99th percentile", "%.2f, %.2f ms" % percentiles(times[name]))
        [(size,)] = rigs["cirbus"].sql("SELECT pg_total_relation_size('cirbus.journal_record') / 3000")
        report("journal bytes for each one-entry command", size)
