"""The manual's console blocks, run in order on the quickstart's plant. In what they print, "…" stands for anything."""
import os
import re
import subprocess

import pytest

from harness.gateway import Gateway
from harness.paths import BUILD, EXAMPLES, ROOT
from harness.program import environment_with

PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])


def steps_of(page):
    """Each command, with the text that it should print."""
    blocks = "".join(re.findall(r"^```console\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL))
    return re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", blocks, re.MULTILINE)


def matches(shown, printed):
    lines = (re.sub(" +", " ", line.strip()) for line in shown.splitlines())
    pattern = "".join("(.*\n)*?" if line == "…" else re.escape(line).replace("…", ".*") + "\n" for line in lines)
    return re.fullmatch(pattern, "".join(re.sub(" +", " ", line.strip()) + "\n" for line in printed.splitlines()))


class Terminal:
    def __init__(self, site, directory, gateway):
        (directory / "examples").symlink_to(EXAMPLES)
        web = {"GATEWAY": gateway.url, "LOGIN": f"cirbus:{gateway.password}", "no_proxy": "127.0.0.1"}
        environment = environment_with({**site.env, **web, "PATH": f"{BUILD}:{os.environ['PATH']}"})
        self.options = dict(cwd=directory, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    def type(self, command):
        if command == "wait":
            return self.job.communicate(timeout=60)[0]
        process = subprocess.Popen(["bash", "-c", command.removesuffix("&")], **self.options)
        if command.endswith("&"):
            self.job = process
            return process.stdout.readline()
        printed = process.communicate(timeout=120)[0]
        assert process.returncode in (0, 1), f"$ {command}\n{printed}"
        return printed


@pytest.mark.parametrize("page", [page for page in PAGES if steps_of(page)], ids=lambda page: page.name)
def test_the_commands_print_what_the_page_shows(site, tmp_path, page):
    site.serve()
    terminal = Terminal(site, tmp_path, Gateway(site))
    assert "created 4, updated 0" in terminal.type("examples/load-plant")
    for command, shown in steps_of(page):
        printed = terminal.type(command)
        assert matches(shown, printed), f"$ {command}\n{printed}"


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!https?:)([^#)]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists() and (not anchor or anchor in anchors_of(target)), (page.name, file, anchor)
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in (ROOT / "docs").rglob("*.md") if f"({page.relative_to(ROOT)})" not in readme] == []
