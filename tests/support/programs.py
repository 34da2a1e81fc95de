"""Runs the real programs, which are on the PATH, for the tests in Python."""

import atexit
import subprocess
import tempfile
import time
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]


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
