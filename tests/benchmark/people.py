"""What people ask of a registry of a million entries."""
import contextlib
import statistics
import subprocess
import threading
import time

from harness import bods
from harness.program import environment_with
from plant_lists import write_lists
from reporting import report
from rig import Rig

RESOLVE = "resolve 10-P-1000"
# The index cannot serve a sort by text, so this reads every entry in any build.
SLOW = "get --sort -Description --limit 20"
OF_ANY_BUILD = (
    "get --where Manufacturer=M17",
    "get --sort -Power --limit 20",
    "tree --depth 1 --source ERP",
    "export",
)
SEARCHES = "pump", "feed pu", "10p1000", "92531", "1", "pump valve"
FIRST_PAGES = "get --unlinked --limit 2000", "get --lacks DCS --limit 2000", "counts"


def milliseconds(rig, *arguments):
    started = time.perf_counter()
    subprocess.run(
        [rig.binary, *map(str, arguments)],
        env=environment_with(rig.env),
        check=True,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    return (time.perf_counter() - started) * 1000


def typical(rig, command, seconds=3):
    """The median of as many runs as start within the time."""
    end, times = time.monotonic() + seconds, []
    while time.monotonic() < end:
        times.append(milliseconds(rig, *command.split()))
    return statistics.median(times)


@contextlib.contextmanager
def kept_running(rig, command, count):
    stop = threading.Event()

    def repeat():
        while not stop.is_set():
            milliseconds(rig, *command.split())

    threads = [threading.Thread(target=repeat) for _ in range(count)]
    for thread in threads:
        thread.start()
    time.sleep(1)
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join()


def common_figures(rig):
    figures = {RESOLVE: typical(rig, RESOLVE)}
    for name, slow in ("Power", OF_ANY_BUILD[1]), ("Description", SLOW):
        with kept_running(rig, slow, 4):
            figures[f"  beside four sorts by {name}"] = typical(rig, RESOLVE, 5)
    return figures | {command: typical(rig, command) for command in OF_ANY_BUILD}


def loaded(rig, imports):
    """In seconds."""
    return sum(milliseconds(rig, *arguments) for arguments in imports) / 1000


def report_new_questions(rig):
    def round_trip(request):
        return statistics.median(rig.round_trip(request, "cir.queries") for _ in range(50))

    by_id = round_trip(bods.get_entries(bods.test(field="IDInSource", value="10-P-1000"), equivalents="true"))
    report("a look-up as a BOD", f"{by_id:.1f} ms")
    for text in SEARCHES:
        as_bod = round_trip(bods.get_entries(search=text, count=20))
        report(f"search {text}: the command; as a BOD", f"{typical(rig, 'search ' + text, 1):.0f} ms; {as_bod:.1f} ms")
    for command in FIRST_PAGES:
        report(command, f"{typical(rig, command):.0f} ms")


def people(servers, rivals):
    """search, conditions, sorts, trees, counts and export, at a million entries"""
    imports, patient = write_lists(servers.directory), {"CIRBUS_TIMEOUT": "20m", "CIRBUS_QUERY_TIMEOUT": "20m"}
    earlier = {}
    if rivals.earlier:
        with Rig(servers, build=rivals.earlier) as rig:
            rig.env |= patient
            with rig.consuming():
                loaded(rig, imports)
                earlier = common_figures(rig)
    with Rig(servers) as rig:
        rig.env |= patient
        with rig.consuming():
            load, started = loaded(rig, imports), time.monotonic()
            rig.await_index(600)
            report("the load; then the index", f"{load:.0f} s; {time.monotonic() - started:.0f} s")
            rig.cirbus("migrate", "--reindex")
            started = time.monotonic()
            rig.await_index(600)
            report("the index from nothing", f"{time.monotonic() - started:.0f} s")
            for name, now in common_figures(rig).items():
                then = f"; {rivals.commit}: {earlier[name]:.0f} ms, {earlier[name] / now:.1f} times" if earlier else ""
                report(name, f"{now:.0f} ms{then}")
            report_new_questions(rig)
