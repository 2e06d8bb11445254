"""Checks that the includes under src/ point one way, as docs/architecture.md lays down.

Usage: check_includes.py SOURCE_DIRECTORY

It prints each fault with the includes that make it, and exits 1 if there is any. A module is x.c together with x.h.
"""
import re
import sys
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

# From the top down. A folder may include those of later rows, and no other of its own row.
RANKS = [
    ["main.c"],
    ["cli"],
    ["gateway", "isbm"],
    ["import", "export", "suggest", "processor", "audit"],
    ["client"],
    ["table", "monitor"],
    ["bod", "store", "broker", "match", "http"],
    ["registry"],
    ["base"],
]
RANK_OF = {folder: rank for rank, folders in enumerate(RANKS) for folder in folders}

QUOTED_INCLUDE = re.compile(r'\s*#\s*include\s*"([^"]+)"')


@dataclass(frozen=True)
class Include:
    """Both paths are relative to the source directory."""

    source: PurePosixPath
    line: int
    target: PurePosixPath

    def __str__(self) -> str:
        return f"{self.source}:{self.line} includes {self.target}"


# For each node, the nodes that it depends on, each with one include that shows it.
Graph = dict[str, dict[str, Include]]


def read_includes(root: Path) -> Iterator[Include]:
    for path in sorted(root.rglob("*.[ch]")):
        source = PurePosixPath(path.relative_to(root))
        if "node_modules" in source.parts:
            continue
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1):
            found = QUOTED_INCLUDE.match(line)
            if found:
                yield Include(source, number, PurePosixPath(found[1]))


def rank_faults(includes: list[Include]) -> Iterator[str]:
    for include in includes:
        user = include.source.parts[0]
        used = include.target.parts[0]
        if user not in RANK_OF:
            yield f"{include}, but {user} has no rank"
        elif used not in RANK_OF or ".." in include.target.parts:
            yield f"{include}, which is not a path from a folder that has a rank"
        elif RANK_OF[used] < RANK_OF[user]:
            yield f"{include}, but {used} ranks above {user}"
        elif RANK_OF[used] == RANK_OF[user] and used != user:
            yield f"{include}, but {used} and {user} have the same rank"


def add_edge(graph: Graph, user: str, used: str, include: Include) -> None:
    if user != used:
        graph.setdefault(user, {}).setdefault(used, include)


def module_graph(includes: list[Include]) -> Graph:
    graph: Graph = {}
    for include in includes:
        add_edge(graph, str(include.source.with_suffix("")), str(include.target.with_suffix("")), include)
    return graph


def subfolder_graph(includes: list[Include]) -> Graph:
    """An include joins the two sibling subfolders at which its paths part. The top folders have ranks instead."""
    graph: Graph = {}
    for include in includes:
        user = include.source.parent.parts
        used = include.target.parent.parts
        for depth in range(1, min(len(user), len(used))):
            if user[:depth] == used[:depth]:
                add_edge(graph, "/".join(user[: depth + 1]), "/".join(used[: depth + 1]), include)
    return graph


def shortest_cycle(graph: Graph, start: str) -> list[str]:
    """Returns the nodes from `start` round to `start` again, or none if it is on no cycle."""
    paths = deque([[start]])
    reached = {start}
    while paths:
        path = paths.popleft()
        for node in graph.get(path[-1], {}):
            if node == start:
                return path + [start]
            if node not in reached:
                reached.add(node)
                paths.append(path + [node])
    return []


def cycle_faults(graph: Graph, kind: str) -> Iterator[str]:
    reported: set[str] = set()
    for start in graph:
        if start in reported:
            continue
        cycle = shortest_cycle(graph, start)
        if cycle:
            reported.update(cycle)
            steps = "".join(f"\n    {graph[user][used]}" for user, used in zip(cycle, cycle[1:]))
            yield f"a cycle among {kind}: {' > '.join(cycle)}{steps}"


def find_faults(root: Path) -> list[str]:
    includes = list(read_includes(root))
    if not includes:
        return [f"{root} has no C file that includes another"]
    return [
        *rank_faults(includes),
        *cycle_faults(module_graph(includes), "modules"),
        *cycle_faults(subfolder_graph(includes), "subfolders"),
    ]


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    faults = find_faults(Path(sys.argv[1]))
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
