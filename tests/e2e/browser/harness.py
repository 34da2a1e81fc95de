"""Real servers and a real browser, for the tests of this folder. scripts/browser.sh runs them."""

import atexit
import functools
import os
import shutil
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.webelement import WebElement

SOURCE = Path(__file__).resolve().parents[3]
WIDE, NARROW = 1280, 380
# It would run, or load something, if a page took it for HTML. It also tries the shell and Python.
MARKUP = "</script><img src=x onerror=document.title=1>'$(true)\\&"


def run(*command: str, text: str = "") -> str:
    return subprocess.run(command, input=text, check=True, stdout=subprocess.PIPE, text=True).stdout


def build(*flags: str, **tables: str) -> str:
    """An index of `tables`, each given as its text."""
    folder = Path(tempfile.mkdtemp(dir=".")).resolve()
    for name, text in tables.items():
        (folder / name).write_text(text)
        flags += (f"--{name}", str(folder / name))
    built = subprocess.run(
        ["coterie-index", "build", "--out", str(folder / "index"), *flags],
        capture_output=True,
        text=True,
    )
    assert built.returncode == 0, built.stderr
    return str(folder / "index")


@functools.cache
def sample_index() -> str:
    return build(*(f"--{table.stem}={table}" for table in (SOURCE / "deploy/sample").glob("*.tsv")))


@functools.cache
def markup_index() -> str:
    """The users are a, b and c, the items i and j, and the tags s and t, each with MARKUP after."""

    def table(header: str, rows: str) -> str:
        return "\n".join([header] + ["\t".join(c + MARKUP for c in row) for row in rows.split()])

    return build(
        links=table("source\ttarget", "ab bc ca"),
        taggings=table("user\titem\ttag", "ais bis bjt cjt"),
    )


class Server:
    def __init__(self, index: str, *flags: str) -> None:
        addresses = Path(tempfile.mkdtemp(dir=".")) / "addresses"
        self.process = subprocess.Popen(
            [
                "coterie-server",
                "--index",
                index,
                "--listen",
                "127.0.0.1:0",
                "--metrics-listen",
                "off",
                "--http-listen",
                "127.0.0.1:0",
                "--address-file",
                str(addresses),
                *flags,
            ]
        )
        atexit.register(self.stop)
        while not addresses.exists():
            assert self.process.poll() is None, "the server did not start"
            time.sleep(0.02)
        found = dict(line.split("=") for line in addresses.read_text().split())
        self.grpc, self.url = found["grpc"], f"http://{found['http']}/"

    def cli(self, *arguments: str, text: str = "") -> str:
        return run("coterie", "--server", self.grpc, *arguments, text=text)

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()


@functools.cache
def chromium() -> webdriver.Chrome:
    options = webdriver.ChromeOptions()
    for flag in [
        "--headless",
        "--disable-gpu",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--no-first-run",
    ]:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
    atexit.register(browser.quit)
    return browser


class BrowserTest(unittest.TestCase):
    """Fails if a script throws, or a page breaks its content security policy."""

    def setUp(self) -> None:
        self.browser = chromium()
        self.browser.get("about:blank")
        self.resize(WIDE)

    def tearDown(self) -> None:
        # A call that the server refuses is logged too.
        log = [line for line in self.browser.get_log("browser") if line["source"] != "network"]
        self.assertEqual(log, [])

    def resize(self, width: int, height: int = 860) -> None:
        self.browser.execute_cdp_cmd(
            "Emulation.setDeviceMetricsOverride",
            {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False},
        )

    def all(self, selector: str) -> list[WebElement]:
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector: str) -> list[str]:
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)",
            selector,
        )

    def text(self, selector: str) -> str:
        return " ".join(self.texts(selector))

    def photograph(self, name: str) -> None:
        self.browser.save_screenshot(f"{os.environ['SCREENSHOTS']}/{name}.png")
