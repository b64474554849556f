"""Installs a build, moves the tree, and builds the examples and the trials against it.

FLUCTUS_BUILD names the build folder, by default build/. FLUCTUS_PREFIX names a tree that is
installed already, and FLUCTUS_SCRATCH a folder that keeps the builds from one run to the next.
"""

import itertools
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent / "system"))
import harness  # noqa: E402

BUILD = Path(os.environ.get("FLUCTUS_BUILD", harness.ROOT / "build"))


def call(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="session")
def scratch(tmp_path_factory):
    return Path(os.environ.get("FLUCTUS_SCRATCH") or tmp_path_factory.mktemp("outside"))


@pytest.fixture(scope="session", autouse=True)
def prefix(tmp_path_factory):
    folder = os.environ.get("FLUCTUS_PREFIX")
    if folder is None:
        first = tmp_path_factory.mktemp("prefix") / "first"
        call("cmake", "--install", BUILD, "--prefix", first)
        folder = first.rename(first.with_name("moved here"))
    harness.PROGRAM = Path(folder) / "bin/fluctus"
    return Path(folder)


@pytest.fixture(scope="session")
def built(prefix, scratch):
    """The folder that holds each project's build folder."""
    def build(source):
        # A coupler must need no other package.
        options = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("fmt", "Boost", "MPI")
                   if source.name == "coupler"]
        call("cmake", "-G", "Ninja", "-S", source, "-B", scratch / source.name, *options,
             f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Werror")
        call("cmake", "--build", scratch / source.name, "--parallel", "1")

    with ThreadPoolExecutor(min(4, len(os.sched_getaffinity(0)))) as pool:
        list(pool.map(build, [HERE / "trials", *(prefix / "share/fluctus/examples").iterdir()]))
    return scratch


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a case from a folder of its own, and returns its results."""
    monkeypatch.chdir(tmp_path)
    numbers = itertools.count()

    def run_case(case, settings=(), ranks=1):
        folder = tmp_path / f"run-{next(numbers)}"
        done = harness.fluctus("run", case, "--output", folder,
                               *harness.as_options(dict(settings)), ranks=ranks, timeout=120)
        assert done.returncode == 0, done.stderr
        return harness.Results(folder)

    return run_case
