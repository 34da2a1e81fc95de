"""Runs clang-tidy on each unit of compilation that has not passed before as it is now.

Usage: tidy.py BUILD_FOLDER, from the project's root, after a build.
"""

import functools
import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TIDY = "clang-tidy-19"
ROOT = Path.cwd()
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "coterie-tidy"


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@functools.cache
def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes().replace(bytes(ROOT), b"")).hexdigest()


def dependencies(build: Path) -> dict[str, list[Path]]:
    """The files that the compiler read for each object file."""
    result = {}
    for entry in output_of("ninja", "-C", str(build), "-t", "deps").strip().split("\n\n"):
        head, *paths = entry.splitlines()
        result[head.split(":")[0]] = [build / path.strip() for path in paths]
    return result


def check(build: Path, source: str, stamp: Path) -> bool:
    run = subprocess.run([TIDY, "--quiet", "-p", str(build), "--extra-arg=-Wno-error",
                          f"--config-file={ROOT}/.clang-tidy", source],
                         capture_output=True, text=True)
    if run.returncode == 0:
        stamp.touch()
    else:
        print(run.stdout or run.stderr, flush=True)
    return run.returncode == 0


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    PASSED.mkdir(parents=True, exist_ok=True)
    setup = output_of(TIDY, "--version") + digest(ROOT / ".clang-tidy")
    read_for = dependencies(build)
    stamps = {}
    for unit in json.loads((build / "compile_commands.json").read_text()):
        if unit["file"].endswith(".pb.cc"):
            continue  # Generated.
        inputs = read_for[unit["command"].split(" -o ")[1].split()[0]]
        key = setup + unit["command"].replace(str(ROOT), "") + "".join(map(digest, inputs))
        stamps[unit["file"]] = PASSED / hashlib.sha256(key.encode()).hexdigest()

    due = [source for source, stamp in stamps.items() if not stamp.exists()]
    print(f"{len(due)} of {len(stamps)} units to check", flush=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(lambda source: check(build, source, stamps[source]), due))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
