"""Takes the console's screenshots on the example plant; see tests/screenshots."""
import subprocess
import sys
from pathlib import Path

from harness.browser import NARROW, WIDE, Browser
from harness.gateway import Gateway
from harness.paths import BUILD, EXAMPLES, ROOT
from harness.program import environment_with
from harness.servers import Servers
from harness.site import Site

REVIEW = "review?from=PI&to=SAP"


def load_examples(site):
    for script in "load-plant", "load-unlinked":
        environment = environment_with({**site.env, "PATH": f"{BUILD}:/usr/bin:/bin"})
        subprocess.run([EXAMPLES / script], env=environment, check=True, capture_output=True)


def begin_review(browser):
    browser.open(REVIEW).click("Accept many").fill("At least", "100").click("Link ", "button").sees("Linked ")
    return browser.misses("At least")


def tour(browser, site, gateway):
    """Yields the name of each view, once it is on the screen."""
    browser.driver.get(gateway.url)
    yield browser.sees("Password") and "login"
    yield browser.log_in(gateway).sees("is empty") and "empty"
    load_examples(site)
    yield begin_review(browser) and "review"
    yield browser.click("Accept many").sees("At least") and "accept-many"
    yield browser.click("Cancel").press("n").sees(" is not ").click("Rejected").sees("Reopen") and "rejected"
    yield browser.open("").sees("Coverage") and "overview"
    yield browser.press("/").press("pump").sees("Best first", "Also known") and "search"
    yield browser.open("search?source=ERP&view=tree").click("Below 10004700").sees("Feed pump") and "tree"
    yield browser.open("thing?source=ERP&id=10004711").sees("History") and "thing"
    yield browser.click("Edit ERP").sees("Add a property") and "edit"
    yield browser.click("Cancel").click("Link another").press("TIC").click("DCS TIC").sees("Merge two") and "merge"
    yield browser.click("Cancel").open("activity").sees("Undo") and "activity"
    yield browser.click("Undo…").sees("journalled") and "undo"
    yield browser.click("Cancel").open("import").sees("Drop a") and "drop"
    yield browser.upload(EXAMPLES / "instruments.csv").sees("Its columns") and "import"
    browser.click("Preview").click("Load").sees("Loaded").upload(EXAMPLES / "instruments-next.csv")
    browser.choose("The file has", "one system’s whole list: also retire what it lacks")
    yield browser.click("Preview").sees("probably renamed") and "sync"
    gateway.program.stop()
    yield browser.open("activity").sees("away") and "away"


def take(site, browser, directory):
    site.serve()
    for name in tour(browser, site, Gateway(site)):
        if not directory and name == "review":
            browser.dress("light", (1200, 640))
            return browser.settle().driver.save_screenshot(str(ROOT / "docs/console.png"))
        for theme in ("dark", "light") if directory else ():
            for width, size in ("narrow", NARROW), ("wide", WIDE):
                browser.dress(theme, size)
                browser.settle().driver.save_screenshot(str(directory / f"{name}-{theme}-{width}.png"))


def main(directory=None):
    servers, browser = Servers(), Browser()
    try:
        servers.start()
        site = Site(servers)
        try:
            take(site, browser, directory and Path(directory))
        finally:
            site.close()
    finally:
        browser.close()
        servers.destroy()


if __name__ == "__main__":
    main(*sys.argv[1:])
