"""The installed tree, the guard on packages, and the check of the processor."""

import platform
import subprocess
from pathlib import Path

import pytest
from conftest import BUILD
from harness import MPIRUN, ROOT


def test_the_main_job_runs_from_a_moved_tree(prefix, run):
    results = run(prefix / "share/fluctus/prm/euler/double_mach.prm", {"Adaptation/Levels": 1}, 2)
    frame = results.frame()
    shocked = (frame.points[:, 1] == 0) & (frame.fields["density"] > 5)
    assert frame.points[shocked, 0].max() == pytest.approx(2.784, abs=0.06)
    assert (prefix / "share/doc/fluctus/docs/extending.md").exists()


def test_the_package_names_no_path_of_the_build(prefix):
    files = list(prefix.glob("lib*/**/cmake/fluctus/*.cmake"))
    assert files and not any(str(ROOT) in file.read_text() for file in files)


def test_a_native_build_is_not_packed(tmp_path):
    if "FLUCTUS_ARCHITECTURE:STRING=native" not in (BUILD / "CMakeCache.txt").read_text():
        pytest.skip("the build is not native")
    done = subprocess.run(["cpack", "-B", tmp_path], cwd=BUILD, capture_output=True, text=True)
    assert done.returncode != 0 and "scripts/package" in done.stderr
    assert not list(tmp_path.glob("*.deb"))


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the check is for x86-64")
def test_a_missing_instruction_is_named_before_anything_starts(prefix, tmp_path):
    # No processor has both XOP and AVX-512.
    lacking = "avx512f" if " xop" in Path("/proc/cpuinfo").read_text() else "xop"
    (tmp_path / "main.cc").write_text("int early = (__builtin_trap(), 0);\nint main() {}\n")
    subprocess.run(["c++", "-O2", f"-m{lacking}", "-I", ROOT / "source", "main.cc",
                    ROOT / "source/app/processor_check.cc"], cwd=tmp_path, check=True)
    for launcher in [], [*MPIRUN, "-n", "2"]:
        done = subprocess.run([*launcher, tmp_path / "a.out"], capture_output=True, text=True)
        assert done.returncode == 1 and done.stderr.count("fluctus: error") == 1
        assert f" {lacking}" in done.stderr
    for program in "bin/fluctus", "libexec/fluctus/fluctus-solver":
        assert b"that this processor lacks" in (prefix / program).read_bytes()
