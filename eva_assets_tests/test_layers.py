"""Imports point one way."""

import ast
from pathlib import Path

import pytest

import eva_assets

ROOT = Path(eva_assets.__file__).parent
BASE = {"arrays", "errors"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(
    ("layer", "allowed"),
    [
        ("inla", BASE),
        ("gauges", BASE),
        ("tail", BASE | {"inla", "workers"}),
        ("selection", BASE | {"tail", "keys"}),
    ],
)
def test_a_layer_imports_only_those_below_it(layer, allowed):
    names = {name for path in (ROOT / layer).rglob("*.py") for name in imports(path)}
    used = {name.split(".")[1] for name in names if name.startswith("eva_assets.")}
    assert used - {layer} <= allowed


def test_only_the_definitions_know_dagster():
    knowing = {
        path.relative_to(ROOT).parts[0]
        for path in ROOT.rglob("*.py")
        if any(name.startswith("dagster") for name in imports(path))
    }
    assert knowing == {"defs", "definitions.py"}
