"""What happens to time and memory as a BOD, the registry or the run grows."""
import contextlib
import itertools
import random
import statistics
import subprocess
import time

import workloads as work
from harness import bods
from harness.paths import CIRBUS
from harness.program import environment_with, memory_of
from harness.waiting import wait_for
from reporting import MB, compare, in_rounds, percentiles, report
from rig import REPLIES, Rig, is_accepted


def size(servers, _):
    """80,000 entries in one BOD, against the same in ten BODs one after another"""

    def rate(make, succeeds, entries_a_bod):
        with Rig(servers) as rig, rig.consuming():
            rig.round_trip(work.create([0]))
            requests = work.in_bulk(make, 80_000, entries_a_bod, first=1)
            return 80e6 / sum(rig.round_trip(bod, check=lambda body: is_accepted(body) == succeeds) for bod in requests)

    for name, arguments in {
        "creation": (work.create, True),
        "all faults": (work.change, False),
        "chained equivalents": (work.chain, True),
        "chained links": (work.chained_links, True),
    }.items():
        rounds = in_rounds(lambda: {"ten": rate(*arguments, 8000), "one": rate(*arguments, 80_000)})
        compare(f"{name}, ten BODs", rounds, "ten", "entries", "one")


def memory(servers, _):
    """one BOD of 64 MiB, and the idle processor"""
    with Rig(servers, events="on") as rig, rig.consuming():
        largest = work.create(range(int((64 << 20) / len(work.entry(100_000)))))
        idle = rig.processor.await_log("ready: ").memory("VmRSS")
        database = rig.database_memory_for(largest)
        peak = rig.processor.memory()
        time.sleep(15)
        spent = rig.processor.cpu_seconds()
        time.sleep(10)
        report(
            f"one BOD of {len(largest) / MB:.0f} MB: peak memory",
            f"{peak / MB:.0f} MB, {peak / len(largest):.1f} times its size",
        )
        report("  PostgreSQL's session, without shared buffers", f"{database / MB:.0f} MB")
        report(
            "idle: memory before and after that; CPU",
            f"{idle / MB:.0f} MB, {rig.processor.memory('VmRSS') / MB:.0f} MB; "
            f"{(rig.processor.cpu_seconds() - spent) / 10:.1%}",
        )


QUESTIONS = {
    "key": lambda number: bods.get_equivalents(work.key(number)),
    "CIRID": lambda number: bods.get_by_cirid(bods.cirid(number % 10_000)),
    "name": lambda number: bods.get_registry(bods.where(name="P-" + work.id_of(number))),
    "prefix": lambda number: bods.get_registry(bods.where(id=work.id_of(number)[:-1] + ".*")),
    "children": lambda number: bods.get_hierarchy("children", id=work.id_of(number % 3000)),
}


def compare_sizes(small, large):
    """Asks the two in turn, so that both meet the same drift of the machine."""
    chance, new_numbers = random.Random(1), itertools.count(2 * 10**7)

    def time_of(name, rig, size):
        if name == "command":
            return rig.round_trip(work.create([next(new_numbers)]))
        return rig.round_trip(
            QUESTIONS[name](chance.randrange(size)), "cir.queries", lambda body: b"IDInSource>" in body
        )

    for name in *QUESTIONS, "command":
        pairs = [(time_of(name, small, 200_000), time_of(name, large, 2_000_000)) for _ in range(1000)]
        before, after = map(statistics.median, zip(*pairs))
        report(f"200,000 to 2,000,000 entries: {name}", f"{before:.2f} to {after:.2f} ms, {after / before - 1:+.0%}")


def load_while_asking(rig, first, count):
    """Returns the times of look-ups and of commands, and the seconds that a bulk BOD took."""
    with rig.processor.frozen():
        total = rig.fill(work.in_bulk(work.create, count, first=first), "cir.bulk")
    started, gets, commands = time.monotonic(), [], []
    while rig.bus.depth(REPLIES) < total:
        gets += [
            rig.round_trip(bods.get_equivalents(work.key(number)), "cir.queries")
            for number in range(len(gets), len(gets) + 10)
        ]
        commands.append(rig.round_trip(work.create([10**7 + first + len(commands)])))
    seconds = time.monotonic() - started
    rig.check_replies(total, is_accepted)
    return gets, commands, seconds / total


def grow_from_empty(rig):
    """To 200,000 entries, after the statements were prepared on empty tables."""
    rig.round_trip(bods.create(work.entry(0, cirid=bods.cirid(0))))
    for ask in QUESTIONS.values():
        rig.round_trip(ask(0), "cir.queries")
    rig.round_trip(bods.create(*(work.entry(n, cirid=bods.cirid(n), parent=(n - 1) // 3) for n in range(1, 10_000))))
    load_while_asking(rig, 10_000, 190_000)


def scale(servers, _):
    """200,000 entries against 2,000,000, and look-ups during the load"""
    servers.add_to_broker(vhosts=["small"])
    with Rig(servers, vhost="small") as small, Rig(servers) as large:
        for rig in small, large:
            rig.flags += ["--heartbeat", "10m"]  # it is frozen while its queue is filled
        with small.consuming(), large.consuming():
            grow_from_empty(small)
            grow_from_empty(large)
            load_while_asking(large, 200_000, 800_000)
            gets, commands, bulk_seconds = load_while_asking(large, 1_000_000, 1_000_000)
            report("during a load of a million: look-ups, median and 99th", "%.1f, %.1f ms" % percentiles(gets))
            report("  commands, median and 99th", "%.0f, %.0f ms" % percentiles(commands))
            report(
                "  one bulk BOD; peak memory", f"{bulk_seconds * 1000:.0f} ms; {large.processor.memory() / MB:.0f} MB"
            )
            servers.sql("CHECKPOINT")
            compare_sizes(small, large)


def timed_command(rig, *arguments):
    """Seconds, and peak memory in MB."""
    started = time.monotonic()
    process, peak = (
        subprocess.Popen(
            [CIRBUS, *map(str, arguments)],
            env=environment_with(rig.env),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        ),
        0,
    )
    while process.poll() is None:
        with contextlib.suppress(IndexError):  # it has just ended, and has no memory to report
            peak = max(peak, memory_of(process.pid))
        time.sleep(0.05)
    assert process.returncode == 0
    return f"{time.monotonic() - started:.1f} s, {peak / MB:.0f} MB"


def million(servers, _):
    """importing, replaying and auditing a million rows"""
    with Rig(servers) as rig, rig.consuming():
        sheet = servers.directory / "million.csv"
        with sheet.open("w") as file:
            file.write("IDInSource,SourceOwnerID,Name,Description,Power,Manufacturer\n")
            file.writelines(
                f"{work.id_of(n)},Maintenance,P-{work.id_of(n)},Centrifugal feed pump number {n},45,Pumpenfabrik Nord\n"
                for n in range(10**6)
            )
        into = "--registry Plant --category Equipment --category-source Site --source ERP --create-cirids".split()
        report("import of a million rows: time, client's memory", timed_command(rig, "import", sheet, *into))
        report("replay of that", timed_command(rig, "replay", "--into", rig.another_database()))
        report("audit of that", timed_command(rig, "audit"))


def endurance(servers, _):
    """the processor's memory over a million BODs, half of them commands"""
    with Rig(servers, events="on") as rig, rig.consuming():
        sizes = []
        for start in range(0, 500_000, 10_000):
            rig.bus.publish_all(
                (bod for n in range(start, start + 10_000) for bod in (work.create([n]), work.equivalents(n))),
                reply_to=rig.bus.private_queue(**{"x-max-length": 1}),
            )
            wait_for(lambda: rig.head() >= start, "the processor to keep up", 600, 0.2)
            sizes.append(rig.processor.memory("VmRSS") / MB)
        rig.bus.settle(timeout=600)
        assert rig.sql("SELECT count(*) FROM cirbus.entry") == [(500_000,)] and rig.bus.depth("cir.dead") == 0
        report("memory after each fifth of a million BODs", ", ".join(f"{size:.1f}" for size in sizes[9::10]) + " MB")
