"""Imports point one way, and the tests mirror the package."""

import ast
import re
from importlib.util import resolve_name

import pytest

from .support import ROOT

PACKAGE = ROOT / "mda_topoext"
MODULES = sorted(path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))

# A part may import itself and the levels after its own.
LEVELS = [
    {"__main__", "example"},
    {"cli"},
    {"__init__"},
    {"plugin"},
    {"formats", "guessing"},
    {"geometry"},
    {"model"},
    {"files"},
    {"errors"},
]
LEVEL_OF = {part: level for level, parts in enumerate(LEVELS) for part in parts}


def part_of(module):
    return module.parts[0].removesuffix(".py")


def nodes_of(module):
    return ast.walk(ast.parse((PACKAGE / module).read_text(encoding="utf-8")))


def imports_of(module):
    """Yield the full name of everything that a module imports."""
    package = ".".join(("mda_topoext", *module.parent.parts))
    for node in nodes_of(module):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{source}.{each.name}" for each in node.names)


def test_the_top_level_holds_the_face_the_errors_and_the_parts():
    assert set(map(part_of, MODULES)) == set(LEVEL_OF)
    loose = {module.name for module in MODULES if len(module.parts) == 1}
    assert loose == {"__init__.py", "__main__.py", "errors.py"}


@pytest.mark.parametrize("part", sorted(LEVEL_OF))
def test_imports_point_one_way(part):
    for module in (each for each in MODULES if part_of(each) == part):
        for name in imports_of(module):
            first, second, *_ = *name.split("."), "__init__"
            if first == "MDAnalysis":
                assert LEVEL_OF[part] <= LEVEL_OF["plugin"], (module, name)
            elif first == "mda_topoext":
                other = second if second in LEVEL_OF else "__init__"
                assert other == part or LEVEL_OF[other] > LEVEL_OF[part], (module, name)


def test_private_names_of_other_objects_stay_in_the_internals():
    """A class may use its own and its base's, through `self` or another of its instances."""
    for module in MODULES:
        if part_of(module) not in ("plugin", "cli") or "internals" in module.parts:
            continue
        used = [node for node in nodes_of(module) if isinstance(node, ast.Attribute)]
        own = {node.attr for node in used if ast.unparse(node.value) in ("self", "super()")}
        private = {node.attr for node in used if re.fullmatch(r"_[a-zA-Z]\w*", node.attr)}
        assert private <= own, module


def test_the_folders_of_the_tests_are_the_package_s():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert folders <= {module.parent for module in MODULES}
