import ast
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules, walk_packages
from types import ModuleType

import pytest

import fishlab

PACKAGES = [found.name for found in walk_packages(fishlab.__path__, "fishlab.") if found.ispkg]


@pytest.mark.parametrize("name", ["fishlab", *PACKAGES])
def test_no_name_hides_a_module(name):
    """Otherwise ``package.x`` is the function or the module, by the order of imports."""
    package = import_module(name)
    modules = {found.name for found in iter_modules(package.__path__)}
    others = {key for key, value in vars(package).items() if not isinstance(value, ModuleType)}
    # A module that was imported later has by now replaced the name that it clashes with.
    for node in ast.walk(ast.parse(Path(package.__file__).read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module != name:
            others |= {alias.asname or alias.name for alias in node.names}
    assert not modules & others
