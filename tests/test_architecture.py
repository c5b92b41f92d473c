"""Imports point one way."""

import ast
import sys
from pathlib import Path

import pytest

import autosynth

ROOT = Path(__file__).parent.parent
LEAVES = {"_arrays", "_errors", "_process", "_quantities", "_version"}
BELOW = {
    "catalog": set(),
    "leaf": {"leaf"},
    "channel": {"leaf", "catalog"},
    "goal": {"leaf", "catalog", "channel"},
    "search": {"leaf", "catalog", "channel", "goal"},
    "realize": {"leaf", "catalog", "channel", "goal"},
    "_options": {"leaf", "catalog", "channel", "goal", "realize"},
    "core": {"leaf", "catalog", "channel", "goal", "search", "realize", "_options"},
    "export": {"leaf", "catalog", "channel", "goal", "search", "realize", "_options", "core"},
    "batch": {"leaf", "catalog", "channel", "goal", "_options", "core", "export", "public"},
    "cli": {"leaf", "catalog", "channel", "goal", "_options", "core", "export", "batch", "public"},
    "experiments": {"catalog", "public"},
}


def room(module):
    first, *rest = module.split(".")
    if first != "autosynth":
        return first
    if not rest or rest[0].startswith("__"):
        return "public"
    return "leaf" if rest[0] in LEAVES else rest[0] if rest[0] in BELOW else "core"


def imports(path):
    """Each module imported, and whether that happens as the file loads."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, node in tree.body) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            folders = [a.name for a in node.names if node.module == "autosynth" and a.name in BELOW]
            modules = [name if name == "catalog" else f"autosynth.{name}" for name in folders]
            yield from ((module, node in tree.body) for module in modules or [node.module])


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


SOURCES = [p for top in ("autosynth", "catalog", "experiments") for p in (ROOT / top).rglob("*.py")]
# It times the refiner alone, which no public call can.
SOURCES.remove(ROOT / "experiments/kernel_speed.py")


@pytest.mark.parametrize("own", BELOW)
def test_a_folder_imports_only_those_below_it(own):
    files = [path for path in SOURCES if room(module_of(path)) == own]
    assert files
    for path in files:
        for module, at_load in imports(path):
            if module.split(".")[0] in ("autosynth", "catalog") and room(module) != own:
                # A result's methods hand it to export, and import that only when they are called.
                convenience = (own, room(module), at_load) == ("core", "export", False)
                assert room(module) in BELOW[own] or convenience, f"{path} imports {module}"


def test_no_folder_reaches_into_anothers_private_modules():
    for path in SOURCES:
        for module, _ in imports(path):
            parts = module.split(".")
            depth = {"catalog": 1, "autosynth": 2}.get(parts[0])
            if depth and room(module) != room(module_of(path)):
                assert not any(part.startswith("_") for part in parts[depth:]), f"{path}: {module}"


def test_the_catalogue_needs_only_numpy():
    used = {m.split(".")[0] for p in (ROOT / "catalog").glob("*.py") for m, _ in imports(p)}
    assert used - sys.stdlib_module_names == {"catalog", "numpy"}


def test_every_public_name_loads_and_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    for name in autosynth.__all__:
        assert getattr(autosynth, name).__doc__
        assert name in manual
