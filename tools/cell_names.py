"""Which names a statement of a lesson takes from those before it, and which it gives."""

import ast
from collections.abc import Iterator, Sequence

COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
CHANGING = {"append", "extend", "update", "insert", "pop", "sort", "add", "setdefault"}


def needs(statements: Sequence[ast.stmt], later: set[str] | None = None) -> set[str]:
    """The names that must exist before these run, if those of ``later`` must exist after."""
    needed = set(later or ())
    for statement in reversed(statements):
        needed = (needed - _always_set(statement)) | _reads(statement)
    return needed


def changes(statement: ast.stmt) -> set[str]:
    """The names that it may set, or whose values it may change."""
    found = set()
    for node in _own_scope(statement):
        match node:
            case ast.Name(ctx=ast.Store()):
                found.add(node.id)
            case ast.FunctionDef() | ast.ClassDef():
                found.add(node.name)
            case ast.alias():
                found.add(imported(node))
            case ast.Subscript(ctx=ast.Store()) | ast.Attribute(ctx=ast.Store()):
                found |= _owner(node)
            case ast.Expr(ast.Call(ast.Attribute(owner, method))) if method in CHANGING:
                found |= _owner(owner)
    return found


def imported(alias: ast.alias) -> str:
    return alias.asname or alias.name.partition(".")[0]


def _owner(node: ast.expr) -> set[str]:
    while isinstance(node, ast.Subscript | ast.Attribute):
        node = node.value
    return {node.id} if isinstance(node, ast.Name) else set()


def _own_scope(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    if not isinstance(node, (ast.FunctionDef, ast.ClassDef, ast.Lambda, *COMPREHENSIONS)):
        for child in ast.iter_child_nodes(node):
            yield from _own_scope(child)


def _stored(node: ast.AST) -> set[str]:
    names = (own for own in _own_scope(node) if isinstance(own, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


def _always_set(statement: ast.stmt) -> set[str]:
    match statement:
        case ast.If(_, yes, no):
            return set().union(*map(_always_set, yes)) & set().union(*map(_always_set, no))
        case ast.For():
            return _stored(statement.target).union(*map(_always_set, statement.body))
        case ast.FunctionDef() | ast.ClassDef() | ast.Import() | ast.ImportFrom():
            return changes(statement)
    return _stored(statement)


def _reads(node: ast.AST) -> set[str]:
    match node:
        case ast.Name():
            return {node.id} if isinstance(node.ctx, ast.Load) else set()
        case ast.AugAssign():
            return _owner(node.target) | _reads(node.target) | _reads(node.value)
        case ast.For():
            return _reads(node.iter) | (needs(node.body) - _stored(node.target))
        case ast.If() | ast.While():
            return _reads(node.test) | needs(node.body) | needs(node.orelse)
        case ast.FunctionDef() | ast.Lambda():
            body = node.body if isinstance(node.body, list) else [ast.Expr(node.body)]
            own = {arg.arg for arg in ast.walk(node.args) if isinstance(arg, ast.arg)}
            return _reads(node.args) | (needs(body) - own)
    found = set().union(*map(_reads, ast.iter_child_nodes(node)))
    if isinstance(node, COMPREHENSIONS):
        return found.difference(*(_stored(loop.target) for loop in node.generators))
    return found
