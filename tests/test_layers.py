"""Imports run one way. A package may import those on an earlier row, and nothing else of the project."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
LAYERS = [
    "errors units rounding paths version wording",
    "wind report site jit",
    "turbines terrain",
    "wakes finance homes",
    "study mix layout",
    "files portfolio",
    "services",
    "project",
    "charts",
    "questions",
    "views",
    "cli",
    "__init__ __main__",
]
ROW = {package: row for row, packages in enumerate(LAYERS) for package in packages.split()}


def imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def wrong_way(package, source):
    def is_allowed(top, inner="", *_):
        if top == "engine":
            return inner == package or ROW[inner] < ROW[package] or ROW[package] == 0 == ROW[inner]
        return top not in ("ui", "pages", "streamlit", "windplan") or (package, top) == ("cli", "streamlit")

    return [name for name in imported(source) if not is_allowed(*name.split("."))]


def test_the_check_finds_an_import_against_the_flow():
    source = "import ui.show\nfrom engine.wind import rose\ndef f():\n    from engine.layout.problem import Problem"
    assert wrong_way("study", source) == ["ui.show", "engine.layout.problem.Problem"]


@pytest.mark.parametrize(
    "package", sorted({p.relative_to(ROOT).parts[1].removesuffix(".py") for p in ROOT.glob("engine/**/*.py")})
)
def test_imports_run_one_way(package):
    files = [*ROOT.glob(f"engine/{package}/**/*.py"), *ROOT.glob(f"engine/{package}.py")]
    assert package in ROW
    assert {
        path.name: wrong for path in files if (wrong := wrong_way(package, path.read_text("utf-8")))
    } == {}


def test_readers_know_no_method():
    names = {name for path in ROOT.glob("engine/files/**/*.py") for name in imported(path.read_text("utf-8"))}
    assert [name for name in names if name.startswith(("engine.mix", "engine.layout"))] == []


def circles(sources):
    """The modules that import themselves by way of others, late imports and those for types included."""
    needs = {
        module: {
            found
            for name in imported(source)
            for found in (name, name.rpartition(".")[0])
            if found in sources
        }
        for module, source in sources.items()
    }
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_the_check_finds_a_circle():
    sources = {"p.a": "from p import b", "p.b": "def f():\n    from p.a import g", "p.c": "import p.a"}
    assert set(circles(sources)) == {"p.a", "p.b"}


def test_no_files_import_one_another_in_a_circle():
    paths = [path for top in ("engine", "ui") for path in ROOT.glob(f"{top}/**/*.py")]
    sources = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text("utf-8") for path in paths
    }
    assert circles(sources) == []
