"""The conda recipe and the sdist agree with the package."""

import configparser
import re
import shutil
import subprocess
import sys
import tarfile

import pytest

import mda_topoext

from .support import ROOT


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


def test_the_newest_python_that_we_claim_is_tested(recipe):
    newest = re.findall(r"Python :: (3\.\d+)", (ROOT / "setup.cfg").read_text())[-1]
    assert f"{newest}.*" in str(recipe["tests"])
    assert f"\n{newest} MDAnalysis\n" in (ROOT / ".ci" / "run").read_text()


def test_recipe_tests_the_main_job(recipe):
    assert "python -m mda_topoext.example" in str(recipe["tests"])
    command = [sys.executable, "-m", "mda_topoext.example"]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    (octanol,) = (line.split() for line in output.splitlines() if line.startswith("OCT"))
    assert octanol[1:3] == ["20", "10"]
    # Nine bonds of at most 1.6 A when whole; most of the 24 A box when split.
    assert float(octanol[5]) < 9 * 1.6 < float(octanol[3])


def test_sdist_holds_the_whole_package_and_no_tests(tmp_path):
    for name in ("mda_topoext", "tests"):
        shutil.copytree(
            ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__", ".*")
        )
    for name in ("LICENSE", "MANIFEST.in", "README.md", "pyproject.toml", "setup.cfg"):
        shutil.copy(ROOT / name, tmp_path)
    script = "from setuptools.build_meta import build_sdist; build_sdist('dist')"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, check=True)
    with tarfile.open(*tmp_path.glob("dist/*.tar.gz")) as archive:
        shipped = {each.name.split("/", 1)[1] for each in archive if each.isfile()}
    files = (path for path in (tmp_path / "mda_topoext").rglob("*") if path.is_file())
    assert {path.relative_to(tmp_path).as_posix() for path in files} - shipped == set()
    assert [name for name in shipped if name.startswith("tests")] == []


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
