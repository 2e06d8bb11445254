"""Measures cirbus, a conventional consumer and the servers' own floor, side by side on private servers."""
import argparse

from console import console
from files import files
from growth import endurance, memory, million, scale, size
from harness.servers import Servers
from match_weights import weights
from matching import matching, matching_speed
from over_http import gateway
from people import people
from rivals import Rivals, build_commit
from speed import bulk, latency, lookup, single

SECTIONS = {
    section.__name__: section
    for section in (
        single,
        lookup,
        bulk,
        latency,
        people,
        gateway,
        console,
        size,
        memory,
        scale,
        million,
        files,
        endurance,
        matching,
        matching_speed,
        weights,
    )
}


def main():
    parser = argparse.ArgumentParser(
        prog="tests/bench",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="\n".join(f"  {name:15} {function.__doc__}" for name, function in SECTIONS.items()),
    )
    parser.add_argument(
        "--conventional", metavar="PROGRAM", help='the consumer to compare with; it is run as "PROGRAM serve"'
    )
    parser.add_argument("--against", metavar="COMMIT", help="also measure cirbus as it was at this commit")
    parser.add_argument("--matching-sets", metavar="DIRECTORY", help="labelled lists to match, a folder for each set")
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="all, if none is given")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()}")
    rivals = Rivals(arguments.conventional, arguments.against, arguments.matching_sets)
    rivals.earlier = arguments.against and build_commit(arguments.against)
    servers = Servers()
    try:
        servers.start()
        assert servers.sql("SHOW fsync") == servers.sql("SHOW synchronous_commit") == [("on",)]
        for name in arguments.sections or [name for name in SECTIONS if name != "weights"]:
            SECTIONS[name](servers, rivals)
    finally:
        servers.destroy()


main()
