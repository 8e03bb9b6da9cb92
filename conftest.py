import os
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

STARTUP = str(Path(__file__).parent / "tests" / "startup")

# The matrices are small, so more threads only slow the tests down.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("FISHLAB_LANGUAGE", None)
os.environ["LANGUAGE"] = "en"  # Whatever the computer speaks.

# Tests run these notebooks, or their code, so nbval need not.
collect_ignore = [
    "notebooks/00_start_here.ipynb",
    "notebooks/01_pulpo.ipynb",
    "notebooks/08_samples_to_inputs.ipynb",
    "notebooks/apps",
    "notebooks/es",
    "notebooks/parts",
    "tests/released",
    "tests/startup",
]
collect_ignore_glob = ["*/._*"]  # What a Mac leaves beside each file on a USB stick.

# What --quick runs, less the tests that drive a browser. Between them they touch every package.
QUICK = [
    "tests/test_project.py",
    "tests/test_keys.py",
    "tests/test_mistakes.py",
    "tests/test_released.py::test_names_and_imports_keep_their_arguments",
    "tests/numerics/test_optimise.py",
    "tests/kernels",
    "tests/assess/test_lbpa.py",
    "tests/mse/test_loop.py",
    "tests/mse/test_advice.py",
    "tests/mse/test_measures.py",
    "tests/io/test_cases.py",
    "tests/io/test_layouts.py",
    "tests/inputs/test_typing_mistakes.py",
    "tests/analysis/test_new_method.py",
    "tests/apps/test_right_answers.py",
    "tests/course/test_lost_files.py",
    "tests/course/test_pages.py",
    "tests/course/test_saving.py",
    "fishlab/kernels",
    "fishlab/tables",
    "fishlab/charts/simulation.py",
    "fishlab/studies/pulpo",
    "fishlab/studies/yucatan",
    "fishlab/studies/sole/stock.py",
    "fishlab/studies/reineta/printed.py",
    "fishlab/studies/camaron/evaluation.py",
]


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run only the quick tests")


def pytest_configure(config):
    if config.getoption("quick"):
        config.args = [str(config.rootpath / path) for path in QUICK]
        config.option.markexpr = "not browser"
    share_work(config)


def share_work(config):
    """With the workers, and with every command, server and kernel that they start."""
    patch = pytest.MonkeyPatch()
    config.add_cleanup(patch.undo)
    patch.syspath_prepend(STARTUP)
    import shared_work

    shared_work.begin()
    if shared_work.FOLDER_VARIABLE not in os.environ:
        folder = TemporaryDirectory(prefix="fishlab-tests-", ignore_cleanup_errors=True)
        config.add_cleanup(folder.cleanup)
        patch.setenv(shared_work.FOLDER_VARIABLE, folder.name)
    patch.setenv("PYTHONPATH", STARTUP, prepend=os.pathsep)


def pytest_collection_modifyitems(items):
    """Notebooks and browser tests go first, so that no worker is left alone with one at the end."""
    slow = {item.path for item in items if item.get_closest_marker("browser")}
    items.sort(key=lambda item: item.path not in slow and item.path.suffix != ".ipynb")


@pytest.fixture(autouse=True)
def english():
    import fishlab

    yield
    fishlab.set_language("en")


@pytest.fixture
def unshared(monkeypatch):
    """The test samples its own chains and draws its own pictures."""
    monkeypatch.delenv("FISHLAB_SHARED_WORK")
