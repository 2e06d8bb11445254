"""Chromium in front of a gateway, used as a person would: by labels, texts and keys."""
import re
import shutil
import tempfile
from pathlib import Path

from selenium import webdriver
from selenium.common.exceptions import ElementClickInterceptedException, StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.select import Select

from .paths import ROOT
from .waiting import wait_for

# Chromium has no sandbox for root, nor in a chroot or most containers. It opens only the test's own gateway.
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update "
    "--disable-sync --disable-dev-shm-usage --no-proxy-server --no-sandbox --lang=en-US"
).split()
AXE = ROOT / "src/console/node_modules/axe-core/axe.min.js"
WIDE, NARROW = (1360, 860), (720, 1000)

# While a dialog is open nothing else can be used.
FIND = """
const [selector, text] = arguments, scope = [...document.querySelectorAll('dialog[open]')].pop() ?? document;
const named = e => (e.getAttribute('aria-label') ?? (e.labels?.[0]?.querySelector('span') ?? e).textContent).trim();
const all = [...scope.querySelectorAll(selector)].filter(e => !e.matches(':disabled'));
return all.find(e => named(e) === text) ?? all.find(e => named(e).startsWith(text));
"""


class Browser:
    def __init__(self):
        self.directory = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self.downloads = Path(self.directory.name) / "downloads"
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in *FLAGS, f"--user-data-dir={self.directory.name}":
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        options.ignore_local_proxy_environment_variables()
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        self.driver.set_script_timeout(120)
        self.command("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(self.downloads))
        self.dress("light", WIDE)

    def close(self):
        self.driver.quit()
        self.directory.cleanup()

    def command(self, name, **parameters):
        return self.driver.execute_cdp_cmd(name, parameters)

    def dress(self, theme, size):
        self.command("Emulation.setEmulatedMedia", features=[{"name": "prefers-color-scheme", "value": theme}])
        width, height = size
        self.command(
            "Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False
        )

    def forget(self):
        self.driver.execute_script("if (location.host) localStorage.clear()")
        self.driver.get("about:blank")
        self.command("Network.clearBrowserCookies")
        self.driver.get_log("browser")
        shutil.rmtree(self.downloads, ignore_errors=True)

    def log_in(self, gateway, user="cirbus", place=""):
        self.url = gateway.url
        self.driver.get(f"{self.url}/#/{place}")
        self.fill("User", user)
        self.fill("Password", gateway.password + Keys.ENTER)
        return self.sees("Log out")

    def open(self, place):
        self.driver.get(f"{self.url}/#/{place}")
        return self

    def text(self):
        return " ".join(self.driver.execute_script("return document.body.innerText").split())

    def wait(self, condition, what):
        return wait_for(condition, what, 40, describe=lambda: f"{self.text()}\n{self.driver.get_log('browser')}")

    def sees(self, *texts):
        self.wait(lambda: all(" ".join(text.split()) in self.text() for text in texts), texts)
        return self

    def misses(self, text):
        self.wait(lambda: text not in self.text(), f"{text} to go")
        return self

    def all(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.innerText ?? e.textContent)"
        return [" ".join(text.split()) for text in self.driver.execute_script(script, selector)]

    def find(self, selector, text=""):
        return self.wait(lambda: self.driver.execute_script(FIND, selector, text), f"{selector} {text}")

    def click(self, text, selector="button, a, summary, input"):
        def try_once():
            try:
                element = self.find(selector, text)
                self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
                return element.click() or True
            except (StaleElementReferenceException, ElementClickInterceptedException):
                return False

        self.wait(try_once, f"a click on {text}")
        return self

    def fill(self, label, text):
        self.find("input, textarea", label).send_keys(Keys.CONTROL + "a" + Keys.NULL + Keys.DELETE + text)
        return self

    def value(self, label):
        return self.find("input, select, textarea", label).get_attribute("value")

    def choose(self, label, option):
        self.wait(lambda: option in self.find("select", label).text, option)
        Select(self.find("select", label)).select_by_visible_text(option)
        return self

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()
        return self

    def upload(self, path):
        self.find("input[type=file]").send_keys(str(path))
        return self.sees(path.name).misses("Reading the file")

    def download(self, button, name):
        self.click(button)
        self.wait((self.downloads / name).exists, name)
        return self.downloads / name

    def settle(self):
        self.wait(lambda: not self.all(".loading, .working, [aria-busy=true]"), "the page to load")
        return self

    def errors(self, *expected):
        """Since the last call, but for the lines in which Chromium notes a response with an expected status."""
        lines = [line["message"] for line in self.driver.get_log("browser") if line["level"] in ("SEVERE", "WARNING")]
        return [line for line in lines if not any(re.search(f"Failed to load.*{one}", line) for one in expected)]

    def flaws(self):
        """What axe-core finds serious, and a page that is wider than its window, in both themes and widths."""
        found = []
        if not self.settle().driver.execute_script("return window.axe !== undefined"):
            self.driver.execute_script(AXE.read_text())
        for theme, size in ("dark", NARROW), ("light", WIDE):
            self.dress(theme, size)
            for one in self.driver.execute_async_script(
                "axe.run({preload: false}).then(r => arguments[0](r.violations))"
            ):
                if one["impact"] in ("serious", "critical"):
                    found += [(theme, one["id"], node["html"], node["failureSummary"]) for node in one["nodes"][:2]]
            if self.driver.execute_script("return document.documentElement.scrollWidth > innerWidth"):
                found.append((size, "too wide"))
        return found
