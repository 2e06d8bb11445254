"""Shows that check_includes.py passes a sound tree and fails each kind of fault. tests/lint runs it."""
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

CHECKER = Path(__file__).with_name("check_includes.py")


def check(tree: dict[str, list[str]]) -> tuple[int, str]:
    """Runs the checker on files that have these includes, and returns its exit status and its output."""
    with tempfile.TemporaryDirectory() as root:
        for name, headers in tree.items():
            path = Path(root, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text("".join(f'#include "{header}"\n' for header in headers))
        result = subprocess.run([sys.executable, CHECKER, root], capture_output=True, text=True)
    return result.returncode, result.stderr


class CheckIncludes(unittest.TestCase):
    def assert_fails(self, tree: dict[str, list[str]], *lines: str) -> None:
        self.assertEqual(check(tree), (1, "\n".join(lines) + "\n"))

    def test_includes_that_point_down_pass(self) -> None:
        tree = {
            "main.c": ["cli/run.h"],
            "cli/run.c": ["cli/run.h", "client/edit/set.h", "base/text.h"],
            "client/edit/set.c": ["client/edit/set.h", "client/read/find.h"],
            "client/read/find.h": ["base/text.h"],
        }
        self.assertEqual(check(tree), (0, ""))

    def test_an_include_against_the_ranks_fails(self) -> None:
        tree = {"base/a.c": ["base/a.h", "cli/b.h"]}
        self.assert_fails(tree, "base/a.c:2 includes cli/b.h, but cli ranks above base")

    def test_an_include_between_folders_of_one_rank_fails(self) -> None:
        self.assert_fails({"bod/a.h": ["http/b.h"]}, "bod/a.h:1 includes http/b.h, but http and bod have the same rank")

    def test_a_folder_with_no_rank_fails(self) -> None:
        self.assert_fails({"new/a.c": ["base/b.h"]}, "new/a.c:1 includes base/b.h, but new has no rank")

    def test_a_relative_include_fails(self) -> None:
        self.assert_fails(
            {"base/a.c": ["../cli/b.h"]},
            "base/a.c:1 includes ../cli/b.h, which is not a path from a folder that has a rank",
        )

    def test_a_cycle_among_modules_fails(self) -> None:
        self.assert_fails(
            {"bod/a.c": ["bod/b.h"], "bod/b.c": ["bod/c.h"], "bod/c.h": ["bod/a.h"]},
            "a cycle among modules: bod/a > bod/b > bod/c > bod/a",
            "    bod/a.c:1 includes bod/b.h",
            "    bod/b.c:1 includes bod/c.h",
            "    bod/c.h:1 includes bod/a.h",
        )

    def test_a_cycle_among_subfolders_fails_though_no_modules_have_one(self) -> None:
        self.assert_fails(
            {"client/edit/a.c": ["client/read/deep/b.h"], "client/read/c.c": ["client/edit/d.h"]},
            "a cycle among subfolders: client/edit > client/read > client/edit",
            "    client/edit/a.c:1 includes client/read/deep/b.h",
            "    client/read/c.c:1 includes client/edit/d.h",
        )

    def test_a_directory_with_no_sources_fails(self) -> None:
        status, output = check({})
        self.assertEqual(status, 1)
        self.assertIn("has no C file", output)


if __name__ == "__main__":
    unittest.main()
