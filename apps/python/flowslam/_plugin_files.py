"""Finds the plugins in a Python file by reading it, and runs the file only to load one of them."""

import ast
import inspect
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from types import ModuleType

from . import _native
from ._loop_closers import PlaceRecogniser, StandardLoopCloser
from .errors import InputError, describe
from .plugin import Plugin, parameters_of

_KINDS = _native.kinds
# The toolkit's base classes, each with the names of the classes that it derives from.
_TOOLKIT_BASES = {
    base.__name__: [ancestor.__name__ for ancestor in base.__mro__[1:]]
    for base in (StandardLoopCloser, PlaceRecogniser)
}
_UNREADABLE = (OSError, SyntaxError, ValueError, RecursionError)

# Where the modules lie that were imported for a plugin, by their names.
_imported_for_plugins: dict[str, Path] = {}


@dataclass
class Description:
    """A plugin for the C++ registry. With a `problem`, it is a file or a class that is unusable."""

    file: Path | str = ""
    kind: str = ""
    name: str = ""
    version: str = ""
    summary: str = ""
    problem: str = ""
    imports: list[Path] = field(default_factory=list)
    load: Callable[[], type[Plugin]] | None = None


def describe_class(plugin: type[Plugin]) -> Description:
    """For a class that the caller holds already."""
    if not (isinstance(plugin, type) and issubclass(plugin, Plugin) and hasattr(plugin, "kind")):
        raise InputError(
            f"{plugin!r} is no plugin; give a class that derives from one of {list(_KINDS)}"
        )
    name = getattr(plugin, "name", plugin.__name__)
    return Description(
        "", plugin.kind, name, plugin.version, _summary(plugin.__doc__), load=lambda: plugin
    )


def inspect_file(file: Path) -> list[Description]:
    """The classes at the top of a file that derive from an interface and have a name."""
    try:
        tree = _parse(file)
    except _UNREADABLE as error:
        return [Description(file, problem=f"{type(error).__name__}: {error}; correct the file")]
    imports = _local_imports(file, tree) if _classes(tree) else {}
    bases = _TOOLKIT_BASES | {
        node.name: [ast.unparse(base).rpartition(".")[2] for base in node.bases]
        for source in (*imports.values(), tree)
        for node in _classes(source)
    }
    found = []
    for node in _classes(tree):
        kind = _kind_of(node.name, bases)
        if kind and (name := _text_attribute(node, "name")):
            version = _text_attribute(node, "version") or Plugin.version
            summary = _summary(ast.get_docstring(node))
            load = partial(_load_class, file, node.name, list(imports))
            found.append(Description(file, kind, name, version, summary, "", list(imports), load))
        elif kind and not any(node.name in names for names in bases.values()):
            problem = f'its class {node.name} needs a line name = "...", with a plain string'
            found.append(Description(file, problem=problem))
    return found


def _parse(file: Path) -> ast.Module:
    if not file.is_file():
        raise OSError("there is no such file")
    return ast.parse(file.read_bytes(), file.name)


def _summary(docstring: str | None) -> str:
    return inspect.cleandoc(docstring or "").partition("\n")[0].rstrip(".")


def _classes(tree: ast.Module) -> list[ast.ClassDef]:
    return [node for node in tree.body if isinstance(node, ast.ClassDef)]


def _kind_of(name: str, bases: dict[str, list[str]]) -> str:
    """Follows a class's bases, by their names, to an interface. Empty if they lead to none."""
    ancestors = list(bases[name])
    for ancestor in ancestors:
        if ancestor in _KINDS:
            return _KINDS[ancestor]
        ancestors += [base for base in bases.get(ancestor, []) if base not in ancestors]
    return ""


def _text_attribute(node: ast.ClassDef, name: str) -> str:
    for statement in node.body:
        match statement:
            case (
                ast.Assign(targets=[ast.Name(id=target)], value=ast.Constant(value=str(text)))
                | ast.AnnAssign(target=ast.Name(id=target), value=ast.Constant(value=str(text)))
            ) if target == name:
                return text
    return ""


def _local_imports(file: Path, tree: ast.Module) -> dict[Path, ast.Module]:
    """The sources beside a file that it imports, directly or not. A package counts whole."""
    found: dict[Path, ast.Module] = {}
    trees = [tree]
    for importer in trees:
        for name in _imported_names(importer):
            for source in (
                file.with_name(f"{name}.py"),
                *sorted(file.with_name(name).rglob("*.py")),
            ):
                if source in found or source == file or not source.is_file():
                    continue
                try:
                    found[source] = _parse(source)
                except _UNREADABLE:
                    found[source] = ast.Module([], [])  # Importing it will report the fault.
                trees.append(found[source])
    return found


def _imported_names(tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and node.level == 0:
            yield node.module.partition(".")[0]


def _load_class(file: Path, class_name: str, imports: list[Path]) -> type[Plugin]:
    _prefer_imports_from(file.parent, imports)
    try:
        plugin: type[Plugin] = getattr(_run_file(file, file.read_bytes()), class_name)
        parameters_of(plugin)
    except (Exception, SystemExit) as error:
        # The traceback starts in the user's file.
        trace = error.__traceback__
        while trace and trace.tb_frame.f_code.co_filename == __file__:
            trace = trace.tb_next
        cause = describe(error.with_traceback(trace)).decode()
        raise InputError(f"cannot load {file}: {cause}") from error
    return plugin


def _prefer_imports_from(folder: Path, imports: list[Path]) -> None:
    """A plugin imports its neighbours as a script would, though two may each have a model.py."""
    sys.path[:] = [str(folder), *(entry for entry in sys.path if entry != str(folder))]
    for name in {source.relative_to(folder).parts[0].removesuffix(".py") for source in imports}:
        if _imported_for_plugins.get(name, folder) != folder:
            for module in [module for module in sys.modules if module.partition(".")[0] == name]:
                del sys.modules[module]
        _imported_for_plugins[name] = folder


@cache
def _run_file(file: Path, source: bytes) -> ModuleType:
    """Runs a file once, and again if it has been edited."""
    module = ModuleType(f"flowslam_plugin_{abs(hash((file, source))):x}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    exec(compile(source, file, "exec"), vars(module))
    return module
