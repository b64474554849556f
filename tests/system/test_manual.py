"""The manual against the program and the repository."""

import json
import re
import shlex
from pathlib import Path

import pytest
from harness import ROOT, fluctus

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def prose(page):
    return BLOCK.sub("", page.read_text())


def anchors(page):
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)}


def test_the_parameter_reference_is_current():
    done = fluctus("parameters", "--markdown")
    assert done.returncode == 0, done.stderr
    is_current = done.stdout == (ROOT / "docs/parameters.md").read_text()
    assert is_current, "Run: build/fluctus parameters --markdown > docs/parameters.md"


def test_the_reference_has_every_key_and_what_is_shared_once():
    reference = fluctus("parameters", "--markdown").stdout
    keys = set(re.findall(r"^ *set (.*?) =", fluctus("parameters").stdout, re.MULTILINE))
    assert set(re.findall(r"^\| `([A-Z].*?)` \|", reference, re.MULTILINE)) == keys
    assert reference.count("| `End time` |") == reference.count("\n## Mesh\n") == 1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!\w+://)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_files_that_a_page_names_exist(page):
    folders = r"prm|docs|benchmarks|scripts|source|tests|examples|cmake|include|\.ci"
    for name in re.findall(rf"(?<![\w/.-])(?:{folders})/[\w/.*-]*[\w*]", page.read_text()):
        is_placeholder, is_installed = Path(name).stem.isupper(), "fluctus-unsupported" in name
        assert is_placeholder or is_installed or any(ROOT.glob(name)), name


def test_the_readme_lists_every_page():
    assert {ROOT / name for name in re.findall(r"^\| \[.*?\]\((.*?)\)", prose(PAGES[0]),
                                               re.MULTILINE)} == set(PAGES[1:])


def test_the_tutorial_works_as_written(tmp_path, monkeypatch):
    """A block that starts with a file's name is saved as that file, and one for sh is run."""
    monkeypatch.chdir(tmp_path)
    Path("prm").symlink_to(ROOT / "prm")
    text = (ROOT / "docs/tutorial.md").read_text()
    for language, block in BLOCK.findall(text):
        if language != "sh":
            Path(block.split()[1]).write_text(block)
            continue
        for line in block.splitlines():
            command = re.fullmatch(r"(?:mpirun -n (\d) )?build/fluctus (.*)", line)
            done = fluctus(*shlex.split(command[2]), ranks=int(command[1] or 1))
            assert (done.returncode, done.stderr) == (0, ""), line

    summaries = {name: json.loads(Path("output", name, "summary.json").read_text())
                 for name in ("sod", "first_order", "bubble", "pier")}
    errors = [summaries[name]["errors"]["density"]["l1"] for name in ("sod", "first_order")]
    assert "from {:.4f} to {:.4f}".format(*errors) in text
    assert summaries["bubble"]["time"] == 0.9 and not Path("output/bubble/previous-1").exists()
    assert summaries["pier"]["budgets"]["mass"]["inflow"] > 0
