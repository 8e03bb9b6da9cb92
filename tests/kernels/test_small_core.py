"""The kernels stay small, public and free of all but equations."""

import ast
from pathlib import Path

import pytest

from fishlab import kernels
from fishlab.course import interface

FILES = sorted(Path(kernels.__file__).parent.glob("[!.]*.py"))
MOST_LINES = 1500


def lines_of_code(text):
    documented = ast.Module | ast.ClassDef | ast.FunctionDef
    nodes = [node for node in ast.walk(ast.parse(text)) if isinstance(node, documented)]
    docstrings = [node.body[0] for node in nodes if ast.get_docstring(node)]
    prose = {number for one in docstrings for number in range(one.lineno, one.end_lineno + 1)}
    return sum(bool(line.strip()) for n, line in enumerate(text.splitlines(), 1) if n not in prose)


def test_all_the_equations_can_be_read_in_a_sitting():
    assert lines_of_code('"""One\ntwo."""\n\ndef f():\n    """Three."""\n    return 1\n') == 2
    assert sum(lines_of_code(path.read_text("utf-8")) for path in FILES) <= MOST_LINES


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_kernel_neither_checks_nor_speaks(path):
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    assert not [node.lineno for node in nodes if isinstance(node, ast.Raise | ast.Assert)]
    assert not {"print", "warn"} & {getattr(node, "id", None) for node in nodes}


def test_every_topic_is_listed_with_an_example_and_documents_its_names():
    assert kernels.__all__ == [path.stem for path in FILES if path.stem != "__init__"]
    for topic in interface.kernels():
        assert ">>>" in topic.__doc__, topic.__name__
        assert all(value.__doc__ for value in interface.public(topic).values()), topic.__name__
