import itertools

import pytest
from harness import Results, as_options, fluctus, shipped
from sphere import Weights


def runner(tmp_path):
    numbers = itertools.count()

    def run_case(name, settings=(), ranks=1, text="set Title = blank\n"):
        blank = tmp_path / "blank.prm"
        blank.write_text(text)
        folder = tmp_path / f"run-{next(numbers)}"
        done = fluctus("run", shipped(name) if name else blank, "--output", folder,
                       *as_options(dict(settings)), ranks=ranks)
        assert done.returncode == 0, done.stderr
        return Results(folder)

    return run_case


@pytest.fixture
def run(tmp_path):
    """Runs a shipped case, or with no name one that is all settings, and returns its results."""
    return runner(tmp_path)


@pytest.fixture(scope="session")
def run_once(tmp_path_factory):
    """The same, for results that several tests only read."""
    run_case, known = runner(tmp_path_factory.mktemp("once")), {}

    def run_if_new(name, settings):
        if (key := repr((name, settings))) not in known:
            known[key] = run_case(name, settings)
        return known[key]

    return run_if_new


@pytest.fixture
def weights(tmp_path):
    """Makes weights between two grids, and reads them."""
    numbers = itertools.count()
    return lambda *arguments, ranks=1: Weights.make(
        tmp_path / f"weights-{next(numbers)}.nc", *arguments, ranks=ranks)
