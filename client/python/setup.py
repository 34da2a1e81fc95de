"""Writes coterie.v1 from the project's .proto files, which pyproject.toml alone cannot do."""

import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from setuptools import setup

PROJECT = Path("../..")
GENERATED = Path("coterie/v1")
# The first whose protoc writes type stubs.
OLDEST_PROTOBUF = "4.21"


def find_protoc() -> list[str]:
    """pip brings grpcio-tools, unless it is told to build with what is installed."""
    if find_spec("grpc_tools"):
        return [sys.executable, "-m", "grpc_tools.protoc"]
    if shutil.which("protoc"):
        return ["protoc"]
    sys.exit("protoc is missing; install grpcio-tools, or Debian's protobuf-compiler")


def generate() -> None:
    protos = sorted((PROJECT / "proto" / GENERATED).glob("*.proto"))
    shutil.rmtree(GENERATED, ignore_errors=True)
    flags = [f"-I{PROJECT / 'proto'}", "--python_out=.", "--pyi_out=."]
    subprocess.run([*find_protoc(), *flags, *map(str, protos)], check=True)
    version = re.findall(r"Coterie VERSION (\S+)", (PROJECT / "CMakeLists.txt").read_text())[0]
    (GENERATED / "__init__.py").write_text(
        '"""The messages and enums of the API."""\n'
        + "".join(f"from .{proto.stem}_pb2 import *\n" for proto in protos)
        + f'__version__ = "{version}"\n'
    )


def noted_in(file: str, pattern: str) -> list[str]:
    return re.findall(pattern, (GENERATED / file).read_text())


# A source distribution has the generated files, and not the project.
if (PROJECT / "proto" / GENERATED).is_dir():
    generate()
# What a newer protoc writes needs a runtime that is at least as new, and says so.
protobuf = [*noted_in("entity_pb2.py", r"Protobuf Python Version: ([\d.]+)"), OLDEST_PROTOBUF][0]
setup(
    version=noted_in("__init__.py", r'__version__ = "(.+)"')[0],
    install_requires=["grpcio>=1.49", f"protobuf>={protobuf}"],
)
