"""start.py, its installer and its launchers. No test here reaches a package index."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import venv
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT

import start
from installer import PYTHONS, TESTED, environment, texts, wheels


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """The commands that would run are recorded, and those that hold a `failing` word fail."""
    state = SimpleNamespace(commands=[], failing=set(), uv="/bin/uv", env=tmp_path / "env")
    state.wheels = tmp_path / "wheels"
    for module in (environment, wheels):
        monkeypatch.setattr(module, "WHEELS", state.wheels)
    monkeypatch.setattr(environment, "ENV", state.env)
    monkeypatch.setattr(shutil, "which", lambda name, path=None: "own-uv" if path else state.uv)

    def run(command, stdout=None, **_):
        state.commands.append(words := list(map(str, command)))
        if words[2:] == ["venv", str(state.env)]:
            python = environment.Path(environment.python_in(state.env))
            python.parent.mkdir(parents=True, exist_ok=True)
            python.touch()
            python.with_name("pip").touch()
            (state.env / "pyvenv.cfg").write_text(f"home = {tmp_path}", "utf-8")
        if stdout:
            stdout.write(b"a page of output\n" * 50 + b"the cause\n")
        status = int(bool(state.failing & set(words))) if stdout else 7
        return SimpleNamespace(wait=lambda seconds=None: status)

    monkeypatch.setattr(subprocess, "Popen", run)
    state.installs = lambda: [words for words in state.commands if "--editable" in words]
    return state


def test_it_installs_once_briefly_and_the_test_tools_only_for_a_test(machine, capsys):
    assert start.main([]) == 7
    assert len(capsys.readouterr().out.splitlines()) == 3
    for arguments in (["run", "pulpo"], ["test", "-x"], ["test"], ["--language", "es"]):
        start.main(arguments)
    assert [(words[0], words[-1]) for words in machine.installs()] == [
        ("/bin/uv", "."),
        ("/bin/uv", ".[test]"),
    ]
    for words in machine.installs():
        assert {"installer/tested.txt", "--link-mode=copy"} <= set(words)
    assert [words[2:] for words in machine.commands if words[2] in ("fishlab", "pytest")] == [
        ["fishlab", "lab"],
        ["fishlab", "run", "pulpo"],
        ["pytest", "-x"],
        ["pytest"],
        ["fishlab", "lab", "--language", "es"],
    ]


@pytest.mark.parametrize(("failing", "last"), [("", "own-uv"), ("uv", "pip"), ("own-uv", "pip")])
def test_uv_is_fetched_and_pip_stands_in_for_it(machine, failing, last):
    machine.uv, machine.failing = None, {failing}
    start.main([])
    assert last in machine.installs()[-1][:3:2]


def test_a_failed_installation_shows_its_cause_and_is_tried_again(machine):
    machine.failing = {"--editable"}
    with pytest.raises(SystemExit, match=r"(?s)the cause.*network.*install\.log"):
        start.main([])
    machine.failing = set()
    start.main([])
    assert len(machine.installs()) == 3
    assert [words[2] for words in machine.commands].count("venv") == 2


def test_the_site_is_built_even_if_the_manuals_tools_cannot_be_fetched(machine):
    start.main([])
    machine.failing = {".[manual]"}
    assert start.main(["site", "pages"]) == 7
    assert machine.commands[-1][2:] == ["fishlab", "site", "pages"]


def test_a_folder_of_the_users_is_not_made_into_the_environment(machine):
    (machine.env / "bin").mkdir(parents=True)
    (machine.env / "install.log").write_text("mine")
    with pytest.raises(SystemExit, match="env holds files that fishlab did not put there"):
        start.main([])
    assert (machine.commands, (machine.env / "install.log").read_text()) == ([], "mine")


def test_an_environment_of_the_users_is_used_and_not_made_again(machine):
    subprocess.Popen(["python", "-m", "venv", machine.env])
    start.main([])
    assert [words[2] for words in machine.commands].count("venv") == len(machine.installs()) == 1


def test_a_log_replaces_only_an_earlier_log(machine):
    machine.wheels.mkdir()
    (machine.wheels / "gather.log").write_text("mine")
    for _ in range(2):
        start.main(["wheels", "linux", "3.12"])
    assert {path.name for path in machine.wheels.iterdir()} == {"gather.log", "gather-2.log"}
    assert (machine.wheels / "gather.log").read_text() == "mine"


def test_the_doctor_has_a_remedy_for_a_package_that_does_not_load(machine):
    machine.failing = {"import fishlab.cli"}
    with pytest.raises(SystemExit, match=r"(?s)the cause.*Delete .*env and start again"):
        start.main(["doctor"])


def test_wheels_replace_the_network_unless_they_fall_short(machine, capsys):
    machine.wheels.mkdir()
    (machine.wheels / "one.whl").touch()
    start.main([])
    assert ["--no-index" in words for words in machine.installs()] == [True]
    (machine.env / "fishlab-installed").write_text("an earlier version")
    machine.failing = {"--no-index"}
    start.main([])
    assert "lacks packages" in capsys.readouterr().out
    assert "--no-index" not in machine.installs()[-1]


def test_an_environment_copied_from_another_computer_is_made_again(machine):
    start.main([])
    (machine.env / "pyvenv.cfg").write_text(r"home = C:\Users\otra\Python")
    start.main([])
    assert [words[2] for words in machine.commands].count("venv") == len(machine.installs()) == 2


@pytest.mark.parametrize(("platform", "cause"), [("win32", "is 32-bit"), ("win-arm64", "for ARM")])
def test_an_unsuited_windows_is_told_the_cause(machine, monkeypatch, platform, cause):
    monkeypatch.setattr("sysconfig.get_platform", lambda: platform)
    with pytest.raises(SystemExit, match=cause):
        start.main([])
    assert machine.commands == []


def test_a_python_newer_than_the_tested_is_not_held_to_their_versions(machine, monkeypatch, capsys):
    monkeypatch.setattr(environment, "VERSION", "3.99")
    start.main([])
    assert "newer than any" in capsys.readouterr().out
    assert "--constraint" not in machine.installs()[0]


def test_wheels_are_gathered_for_every_system_without_installing_from_the_last(machine):
    machine.wheels.mkdir()
    (machine.wheels / "from-another-machine.whl").touch()
    assert start.main(["wheels"]) == 0
    assert machine.installs() == []
    steps = list(zip(*[iter(machine.commands[2:])] * 3, strict=True))
    assert len(steps) == 4 * len(PYTHONS)
    for listing, download, check in steps:
        assert ("--no-index" in listing + download, "--no-index" in check) == (False, True)
        assert listing[:-2] == check[: len(listing) - 2]
        assert listing[-1] in download
    assert "--platform=win_amd64" in steps[0][1]


def test_a_set_that_does_not_resolve_with_no_index_is_named(machine):
    machine.failing = {"--no-index"}
    with pytest.raises(SystemExit, match=r"incomplete: macos-arm 3\.12; macos-intel 3\.12\."):
        start.main(["wheels", "macOS", "3.12"])
    with pytest.raises(SystemExit, match="no wheels for 'beos'"):
        start.main(["wheels", "beos"])


@pytest.mark.parametrize(
    ("system", "own"),
    [
        ({"sys_platform": "win32", "os_name": "nt", "platform_machine": "AMD64"}, "pywinpty"),
        ({"sys_platform": "darwin", "os_name": "posix", "platform_machine": "x86_64"}, "appnope"),
        ({"sys_platform": "linux", "os_name": "posix", "platform_machine": "x86_64"}, "pexpect"),
    ],
)
@pytest.mark.parametrize("python", PYTHONS)
def test_every_dependency_has_a_tested_version_that_the_project_allows(system, own, python):
    where = system | {"python_version": python, "python_full_version": f"{python}.9"}
    pins = {
        pin.name: str(pin.specifier).removeprefix("==")
        for pin in map(Requirement, TESTED.read_text().splitlines()[1:])
        if not pin.marker or pin.marker.evaluate(where)
    }
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values(), [own, "uv"]]
    for wanted in (Requirement(line) for group in groups for line in group):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier, wanted


def test_an_accent_in_the_folder_survives_a_code_page(tmp_path):
    (folder := tmp_path / "Ángel").mkdir()
    (folder / "found_it.py").touch()
    venv.create(tmp_path / "env", symlinks=os.name != "nt")
    (packages,) = (tmp_path / "env").glob("[Ll]ib/**/site-packages")
    (packages / "_editable_impl_fishlab.pth").write_text(str(folder), "utf-8")
    # As on Windows: names of files are Unicode, and the locale's encoding lacks the byte 0x81.
    legacy = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "1"}
    command = [environment.python_in(tmp_path / "env"), "-c", "import found_it"]
    if sys.version_info < (3, 12) and sys.platform != "darwin":
        assert subprocess.run(command, env=legacy, capture_output=True).returncode != 0
    environment.escape_paths(tmp_path / "env")
    assert subprocess.run(command, env=legacy).returncode == 0


def test_both_languages_fill_the_same_fields():
    for name, pair in texts.TEXTS.items():
        assert len({tuple(re.findall("{.*?}", text)) for text in pair}) == 1, name


def test_the_launcher_finds_python_and_its_own_folder(tmp_path):
    name = "start-windows.bat" if os.name == "nt" else "start-mac.command"
    (folder := tmp_path / "Ángel y María").mkdir()
    shutil.copy(ROOT / name, folder)
    (folder / "start.py").write_text("import sys; print(sys.version_info >= (3, 11), sys.argv[1])")
    path = os.pathsep.join([str(environment.Path(sys.executable).parent), os.environ["PATH"]])
    command, variables = [folder / name, "doctor"], os.environ | {"PATH": path}
    assert subprocess.check_output(command, cwd=tmp_path, env=variables).strip() == b"True doctor"
    script = (ROOT / "start-windows.bat").read_bytes()
    assert script.isascii()
    assert script.count(b"\n") == script.count(b"\r\n")
