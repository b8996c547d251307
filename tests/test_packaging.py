"""The conda recipe agrees with the package, and the package keeps to its layers."""

import ast
import configparser
import subprocess
import sys

import pytest

import mda_topoext

from .support import ROOT

PACKAGE = ROOT / "mda_topoext"


@pytest.fixture(scope="module")
def recipe():
    rattler = pytest.importorskip("rattler_build", reason="needs py-rattler-build")
    variants = rattler.VariantConfig.from_file(ROOT / "conda-recipe" / "variants.yaml")
    (only,) = rattler.Stage0Recipe.from_file(ROOT / "conda-recipe" / "recipe.yaml").render(variants)
    return only.recipe.to_dict()


def test_recipe_matches_the_package(recipe):
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    needed = setup["options"]["install_requires"].lower().split()
    needed.append(f"python{setup['options']['python_requires']}")
    listed = [each.replace(" ", "").replace("-base", "") for each in recipe["requirements"]["run"]]
    assert sorted(listed) == sorted(needed)
    assert recipe["package"] == {"name": "mda-topoext", "version": mda_topoext.__version__}
    assert recipe["build"]["noarch"] == "python"


def test_recipe_tests_the_main_job(recipe):
    assert "python -m mda_topoext.example" in str(recipe["tests"])
    command = [sys.executable, "-m", "mda_topoext.example"]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    (octanol,) = (line.split() for line in output.splitlines() if line.startswith("OCT"))
    assert octanol[1:3] == ["20", "10"]
    # Nine bonds of at most 1.6 A when whole; most of the 24 A box when split.
    assert float(octanol[5]) < 9 * 1.6 < float(octanol[3])


def test_only_the_plugin_and_the_command_know_mdanalysis():
    upper = {"plugin", "cli", "example", "__init__.py", "__main__.py"}
    for path in PACKAGE.rglob("*.py"):
        if path.relative_to(PACKAGE).parts[0] in upper:
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [getattr(node, "module", None) or "", *(each.name for each in node.names)]
                assert not {"MDAnalysis", "plugin", "cli"} & {n.split(".")[0] for n in names}, path


@pytest.mark.parametrize("name", ["run.tpr", "topol.top", "top.in"])
def test_opening_our_formats_imports_no_other_toolkit(name):
    script = (
        "import sys, MDAnalysis, mda_topoext.example as example\n"
        "before = set(sys.modules)\n"
        f"MDAnalysis.Universe(str(example.FOLDER / {name!r}))\n"
        "print('parmed' in set(sys.modules) - before)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "False\n", done.stderr
