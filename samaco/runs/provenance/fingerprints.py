"""A digest of one definition of the package, and of every definition that it can reach.

`revisions` stores such digests with each run, so that a run of edited code is never taken for a
shipped one. A hash of whole files would not do: a new comment, or an edit to one method, would then
retire hours of runs of all the others.

So the digest is taken from the syntax tree, where comments, docstrings, annotations, layout and
the wording of messages do not count, and it follows only the names that a definition uses. The tree
is written out in a form of our own, because ``ast.dump`` changes with the version of Python.
"""

import ast
import functools
import hashlib
from collections.abc import Collection, Iterator, Mapping
from typing import Any

#: The dicts that choose a method or a function. A run reaches only its own entry of each, so that
#: a new entry retires no run.
_METHOD_TABLES = ("PAPER_METHODS", "OFFERED", "VARIANTS", "PEERS", "FITTED_OPTIONS", "TOLERANCES")
_FUNCTION_TABLES = ("PAPER_FUNCTIONS", "DEFINITIONS", "CLASSICS")
_FORMULA_TABLES = ("Formula", "_apply")  # a number for each formula, and an ``if``
#: The calls that take words for people, and the place of those words among the arguments.
_WORDS_AT = {"setting": 2, "Definition": 0, "inputs.warn": 0}
_IGNORED = ("annotation", "returns", "kind", "type_comment")


def fingerprint(
    sources: Mapping[str, bytes], root: str, entries: frozenset[str], apart: Collection[str] = ()
) -> str:
    """The digest of the definition with the dotted name ``root``, and of all that it reaches.

    ``sources`` is the text of each file. Of the tables above only the keys in ``entries`` count,
    and the modules in ``apart`` are left out, as they have fingerprints of their own.
    """
    modules = {_module_name(path): text for path, text in sources.items()}
    texts, waiting = {}, [root]
    while waiting:
        module, name = _locate(waiting.pop(), modules)
        if module in apart or (module, name) in texts:
            continue
        texts[module, name] = ""
        if module in modules:
            is_table = name in (*_METHOD_TABLES, *_FUNCTION_TABLES, *_FORMULA_TABLES)
            chosen = entries if is_table else None
            texts[module, name], used = _describe(module, modules[module], name, chosen)
            waiting += used
    reached = sorted(item for item in texts.items() if item[1] or item[0][0] not in modules)
    return hashlib.sha256(ascii(reached).encode()).hexdigest()[:12]


def _module_name(path: str) -> str:
    return f"samaco.{path.removesuffix('.py').replace('/', '.')}".removesuffix(".__init__")


def _locate(dotted: str, modules: Collection[str]) -> tuple[str, str]:
    """A dotted name's module and its definition, or "*" for all. Other packages stay whole."""
    parts = dotted.split(".")
    for length in range(len(parts), 0, -1):
        if (module := ".".join(parts[:length])) in modules:
            return module, parts[length] if length < len(parts) else "*"
    return dotted, ""


@functools.cache
def _index(module: str, source: bytes) -> tuple[dict[str, list[ast.stmt]], dict[str, str]]:
    """A module's statements by the name that they define, or else under "", and its imports."""
    tree, imports = ast.parse(source), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            origin = [module.rsplit(".", node.level)[0] if node.level else "", node.module or ""]
            for alias in node.names:
                imports[alias.asname or alias.name] = ".".join(filter(None, [*origin, alias.name]))
        elif isinstance(node, ast.Import):
            for alias in node.names:
                top = alias.name.partition(".")[0]
                imports[alias.asname or top] = alias.name if alias.asname else top
    statements: dict[str, list[ast.stmt]] = {}
    for statement in tree.body:
        if not isinstance(statement, ast.Import | ast.ImportFrom) and not _is_docstring(statement):
            for name in _defined(statement) or [""]:
                statements.setdefault(name, []).append(statement)
    return statements, imports


def _defined(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    targets = getattr(statement, "targets", []) + [getattr(statement, "target", ast.Pass())]
    nodes = [node for target in targets for node in ast.walk(target)]
    return [n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]


@functools.cache
def _describe(
    module: str, source: bytes, name: str, entries: frozenset[str] | None
) -> tuple[str, tuple[str, ...]]:
    """The text of one definition, and the dotted names that it uses."""
    statements, imports = _index(module, source)
    if name == "*":
        return "", tuple(f"{module}.{each}" for each in statements)
    if name not in statements:
        return "", (imports[name],) if name in imports else ()
    mentioned: list[str] = []
    text, used = "".join(_tokens(statements[name], entries, mentioned)), [f"{module}."]
    for head, dot, rest in (dotted.partition(".") for dotted in mentioned):
        if head in statements:
            used.append(f"{module}.{head}")
        if head in imports:
            used.append(imports[head] + dot + rest)
        if "*" in imports:
            used.append(imports["*"].removesuffix("*") + head)
    return text, tuple(used)


def _tokens(node: Any, entries: frozenset[str] | None, mentioned: list[str]) -> Iterator[str]:
    """Write a tree out, without the entries that are not chosen, and note each name in it."""
    if isinstance(node, list):
        for item in node:
            if not (_is_docstring(item) or _is_for_show(item) or _is_other_formula(item, entries)):
                yield from _tokens(item, entries, mentioned)
    elif dotted := _dotted(node):
        mentioned.append(dotted)
        yield f"{dotted},"
    elif isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call):
        yield from _tokens([ast.Raise(node.exc.func)], None, mentioned)
    elif isinstance(node, ast.Call) and (place := _WORDS_AT.get(_dotted(node.func))) is not None:
        others = node.args[:place] + node.args[place + 1 :]
        yield from _tokens([node.func, others, node.keywords], None, mentioned)
    elif isinstance(node, ast.Dict) and entries is not None:
        for key, value in zip(node.keys, node.values, strict=True):
            if not isinstance(key, ast.Constant) or key.value in entries:
                yield from _tokens([key, value], None, mentioned)
    elif isinstance(node, ast.JoinedStr):  # Some versions of Python pad it with "".
        yield from _tokens(
            [p for p in node.values if getattr(p, "value", 0) != ""], None, mentioned
        )
    elif isinstance(node, ast.AST) and not isinstance(node, ast.Constant):
        yield f"{type(node).__name__}("
        for field, value in sorted(ast.iter_fields(node)):
            if value and field not in _IGNORED:
                yield f"{field}="
                yield from _tokens(value, entries, mentioned)
        yield ")"
    else:
        yield f"{getattr(node, 'value', node)!a},"


def _dotted(node: Any) -> str:
    if isinstance(node, ast.Attribute) and (owner := _dotted(node.value)):
        return f"{owner}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _is_for_show(node: Any) -> bool:
    return isinstance(node, ast.FunctionDef) and node.name in ("__str__", "__repr__")


def _is_other_formula(node: Any, entries: frozenset[str] | None) -> bool:
    """Whether this is the number, or the ``if``, of formulas that are not chosen."""
    if entries is not None and isinstance(node, ast.Assign):
        return isinstance(node.value, ast.Constant) and _dotted(node.targets[0]) not in entries
    if entries is None or not isinstance(node, ast.If) or node.orelse:
        return False
    names = {n.attr for n in ast.walk(node.test) if _dotted(n).rpartition(".")[0] == "Formula"}  # type: ignore[attr-defined]
    return bool(names) and not names & entries
