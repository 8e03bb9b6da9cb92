"""The conditions of Windows and macOS, reproduced wherever the tests run."""

import asyncio
import os
import re
import shutil
import socket
import subprocess
import sys
from urllib.error import HTTPError
from urllib.request import urlopen

import nbformat
import pytest
from support import COMMAND, HEARS_CTRL_C, ROOT, fishlab, run, server, starting_with

from benchmarks.light_client import LightClient
from fishlab.course import system

posix = pytest.mark.skipif(os.name == "nt", reason="Windows has no limit of open files to set")
WRONG_REGISTRY = """
import mimetypes
mimetypes.add_type("text/plain", ".js")
mimetypes.add_type("text/plain", ".css")
"""
# Fewer than the 256 of a Mac, so that fewer visitors are needed to use them up.
FEW_FILES = """
import sys
from resource import RLIMIT_NOFILE, getrlimit, setrlimit
if "apps" in sys.orig_argv:
    setrlimit(RLIMIT_NOFILE, (64, {hard} or getrlimit(RLIMIT_NOFILE)[1]))
"""
THEME = "voila/api/themes/@jupyterlab/theme-light-extension/index.css"


def arrive(address, count):
    """The visitors stay, and then each moves a slider."""

    async def visit():
        visitors = [LightClient(address) for _ in range(count)]
        await asyncio.gather(*(visitor.arrive("game") for visitor in visitors))
        await asyncio.gather(*(visitor.slide("catch") for visitor in visitors))
        return visitors

    return run(visit())


@posix
def test_a_low_limit_of_open_files_is_raised_and_a_wrong_registry_is_overruled(tmp_path):
    env = starting_with(tmp_path, FEW_FILES.format(hard=None) + WRONG_REGISTRY)
    with server("apps", "--no-preheat", cwd=tmp_path, env=env) as address:
        assert len({visitor.kernel for visitor in arrive(address, 4)}) == 4
        page = urlopen(f"{address}voila/render/game.ipynb").read().decode()
        paths = [*re.findall(r'src="/([^"]+\.js)', page), THEME]
        kinds = {urlopen(address + path).headers.get_content_type() for path in paths}
        assert kinds == {"text/javascript", "text/css"}


@posix
def test_a_limit_of_open_files_that_cannot_be_raised_makes_visitors_wait(tmp_path):
    env = starting_with(tmp_path, FEW_FILES.format(hard=110))
    with server("apps", "--no-preheat", cwd=tmp_path, env=env) as address:
        assert "room for 2 visitors" in (tmp_path / "server.log").read_text()
        arrive(address, 2)
        with pytest.raises(HTTPError, match="503"):
            urlopen(f"{address}voila/render/game.ipynb")


@pytest.mark.parametrize(
    ("host", "opened"), [("0.0.0.0", "127.0.0.1"), ("::", "[::1]"), ("192.0.2.7", "192.0.2.7")]
)
def test_the_browser_is_sent_to_an_address_that_windows_can_reach(host, opened):
    assert system.own_host(host) == opened


def test_the_browser_opens_and_a_ctrl_c_that_wakes_nothing_stops_the_server(tmp_path):
    code = """
import _thread, pathlib, time, webbrowser
def browse(address):
    pathlib.Path("opened").write_text(address)
    time.sleep(2)
    _thread.interrupt_main()  # As on Windows, this interrupts no wait.
webbrowser.open = browse
"""
    variables = os.environ | starting_with(tmp_path, HEARS_CTRL_C + code)
    command = [*COMMAND, "apps", "--no-preheat"]
    assert subprocess.run(command, cwd=tmp_path, env=variables, timeout=120).returncode == 0
    assert (tmp_path / "opened").read_text().startswith("http://127.0.0.1:")


def test_the_files_that_a_mac_leaves_on_a_stick_are_ignored(tmp_path):
    for folder in ("fishlab", "notebooks", "exercises", "data", "teaching"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__py*"))
    for path in list(tmp_path.rglob("*")):
        path.with_name(f"._{path.name}").write_bytes(b"\x00\x05\x16\x07\xff\xfe Mac OS X")
    code = """
from pathlib import Path
import fishlab as fl
from fishlab.course import site
from fishlab.course.lab import copy_course
assert Path(fl.__file__).parent.parent.samefile(".")
fl.set_language("es")
assert fl.language.tr("Catch") == "Captura"
assert not any(path.name.startswith(".") for path in copy_course(Path("copy")))
site.execute, site.notebook_html = (lambda notebook, values: notebook), (lambda *page: "")
site.decks, site._manual = (lambda *_: {}), (lambda *_: {})
site.build_site(Path("site"), ["start_here"], print)
fl.example("none")
"""
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert b"pulpo/iquique" in done.stderr
    assert b"._" not in done.stderr + done.stdout


def test_a_batch_piped_in_code_page_1252_goes_on_past_a_name_that_it_lacks(tmp_path):
    cell = nbformat.v4.new_code_cell("n = 1", metadata={"tags": ["parameters"]})
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "small.ipynb")
    (tmp_path / "table.csv").write_text("stock,n\ntalla ≥ 30,2\notra,3\n", "utf-8")
    arguments = ["run", "small.ipynb", "--table", "table.csv"]
    done = fishlab(*arguments, cwd=tmp_path, env={"PYTHONIOENCODING": "cp1252"})
    assert (done.returncode, done.stdout.count("\n")) == (0, 2), done.stderr
    assert "talla ≥ 30,talla_30,done" in (tmp_path / "out" / "batch.csv").read_text("utf-8")


def test_the_doctor_finds_all_well_beside_a_busy_port(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        done = fishlab("doctor", "--port", port, cwd=tmp_path)
    assert (done.returncode, done.stdout.count("[ok]"), done.stderr) == (0, 5, "")
    assert f"{port} is taken" in done.stdout
    assert list(tmp_path.iterdir()) == []


def test_the_doctor_names_each_fault_and_its_remedy(tmp_path):
    code = """
import sys
sys.modules["vl_convert"] = None
if "ipykernel_launcher" in sys.orig_argv:
    sys.modules["ipykernel"] = None
"""
    done = fishlab("doctor", "--language", "es", cwd=tmp_path, env=starting_with(tmp_path, code))
    assert done.returncode == 1
    assert re.findall(r"\[FALLA\] (\w+)", done.stdout.replace("\ufffd", "á")) == [
        "Kernel",
        "Gráficos",
    ]
    assert done.stdout.count("Borre la carpeta .venv") == 2
