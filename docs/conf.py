import mda_topoext

project = "mda-topoext"
author = "The mda-topoext developers"
copyright = f"2026, {author}"
release = version = mda_topoext.__version__

extensions = [
    "mdanalysis_sphinx_theme",
    "sphinx.ext.autodoc",
    "sphinx.ext.doctest",
    "sphinx.ext.napoleon",
]
exclude_patterns = ["_build"]
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True

html_theme = "mdanalysis_sphinx_theme"
html_theme_options = {"mda_official": False}

# Each page's examples run in a folder of their own, with a copy of the packaged example.
doctest_global_setup = """
import os, shlex, shutil, sys, tempfile, warnings
import MDAnalysis as mda
import numpy as np
import mda_topoext
import mda_topoext.cli
import mda_topoext.example

def command(line):
    mda_topoext.cli.main(shlex.split(line)[1:])

warnings.simplefilter("ignore")
_home, _scratch = os.getcwd(), tempfile.mkdtemp()
shutil.copytree(mda_topoext.example.FOLDER, _scratch, dirs_exist_ok=True)
os.chdir(_scratch)
"""
doctest_global_cleanup = """
os.chdir(_home)
shutil.rmtree(_scratch, ignore_errors=True)
"""
