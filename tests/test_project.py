import ast
import json
import re
import string
import subprocess
import sys
import tomllib
from dataclasses import fields
from inspect import getdoc, signature

import pytest
import yaml
from support import ROOT, translated_texts

import fishlab as fl
from benchmarks import peers
from fishlab.course import interface
from fishlab.language import again, catalogue, tr
from fishlab.results import Result
from tools import validation

NOTEBOOKS = sorted(p for p in (ROOT / "notebooks").rglob("*.ipynb") if ".ipynb_" not in str(p))


def test_environment_file_matches_the_project():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = {*project["dependencies"], "python" + project["requires-python"], "pip", "."}
    assert {*conda, *pip["pip"]} == wanted


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert (citation["title"], citation["version"]) == ("fishlab", fl.__version__)


def test_importing_fishlab_loads_nothing_heavy():
    code = "import sys, fishlab; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    heavy = {"altair", "IPython", "ipywidgets", "jupyter_core", "scipy.stats", "statsmodels"}
    assert not loaded & {*heavy, "docx"}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebooks_are_clean(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    assert not any(cell.get("outputs") for cell in cells)
    tagged = sum("parameters" in cell["metadata"].get("tags", []) for cell in cells)
    # A part has only the parameters that it uses, if any.
    assert tagged == path.name[0].isdigit() or (path.parent.name == "parts" and not tagged)


def test_every_text_has_its_spanish_and_nothing_else_does():
    assert set(translated_texts()) == set(catalogue("es"))


def test_translations_keep_their_fields():
    def slots(text):
        return {field[1:] for field in string.Formatter().parse(text) if field[1]}

    assert [en for en, es in catalogue("es").items() if slots(en) != slots(es)] == []


def test_a_text_can_be_said_again_but_a_users_text_stays():
    text = tr("{name} CV", name=tr("Catch"))
    fl.set_language("es")
    assert again(text) == "CV de Captura"
    assert again("Catch") == "Catch"


PUBLIC = {
    f"{module.__name__}.{name}": value
    for module in interface.modules()
    for name, value in interface.public(module).items()
}


def test_every_public_name_has_an_example_and_documents_its_arguments():
    inherited = {field.name for field in fields(Result)}
    for name, value in PUBLIC.items():
        text = getdoc(value)
        assert "Examples\n--------\n>>>" in text, name
        if value is not fl.InputError:
            listed = re.findall(r"(?m)^([*\w, ]+?)(?: : .*)?$", text.partition("---")[2])
            missing = set(signature(value).parameters) - set(re.findall(r"\w+", " ".join(listed)))
            assert missing <= (inherited if value in (fl.mse.Simulation, fl.Plan) else set()), name


def test_the_validation_page_shows_the_worst_case_and_marks_a_disagreement():
    key = ("R", "BSM", "MSY", None, 0.05)
    table = validation.peer_rows(
        [(*key, 3, 0.01), (*key, 4, 0.07), ("R", "LBI", "Lc", "cm", 1, 2, 0)]
    )
    assert table.splitlines()[2:] == [
        "| R | BSM | MSY | 7 | 7% **differs** | 5% |",
        "| R | LBI | Lc | 2 | 0 cm | 1 cm |",
    ]


def test_a_missing_peer_is_reported_as_not_measured(monkeypatch, capsys):
    monkeypatch.setattr("shutil.which", lambda name: None)
    assert peers.main(["ocom"]) == 0
    assert "not measured" in capsys.readouterr().out


def test_lessons_and_exercises_import_only_listed_names():
    listed = {f"{m.__name__}:{name}" for m in interface.listed() for name in m.__all__}
    for path in [*(ROOT / "notebooks").glob("*.ipynb"), *(ROOT / "exercises").rglob("0*.ipynb")]:
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        code = "\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "code")
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("fishlab."):
                names = {f"{node.module}:{name.name}" for name in node.names}
                assert node.module == "fishlab.studies" or names <= listed, path.name
