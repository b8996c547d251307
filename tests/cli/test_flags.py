"""Each keyword of the parsers as a flag, and advice in terms of flags."""

import argparse
import json
from pathlib import Path

import MDAnalysis as mda
import pytest

from mda_topoext.cli.arguments import add_reading_options, in_terms_of_flags, reading_options

from ..support import ROOT

pytestmark = pytest.mark.usefixtures("example")


@pytest.mark.parametrize(
    ("line", "keywords"),
    [
        ("", {}),
        ("--subset Protein --index-file a.ndx", {"subset": "Protein", "index_file": "a.ndx"}),
        ("--no-elastic-network --split-chains", {"elastic_network": False, "split_chains": True}),
        ("--guess-elements", {"guess_elements": True}),
        ("--no-guess-elements", {"guess_elements": False}),
        ("--skip-missing-includes", {"skip_missing_includes": True}),
        ("--sitetypes names", {"sitetypes": "names"}),
        ("--bonds a.bnd", {"bonds": "a.bnd"}),
        ("--bonds a.itp --bonds b.itp", {"bonds": ["a.itp", "b.itp"]}),
    ],
)
def test_flags_become_keywords(line, keywords):
    parser = argparse.ArgumentParser()
    add_reading_options(parser)
    assert reading_options(parser.parse_args(line.split())) == keywords


@pytest.mark.parametrize(
    ("message", "reworded"),
    [
        ('try subset="Protein-H" or subset="A"', 'try --subset "Protein-H" or --subset "A"'),
        ("give index_file=, or include_dirs=[...]", "give --index-file, or --include-dir"),
        ("guess_elements=True fills", "--guess-elements fills"),
        ("leave out (intermolecular=False)", "leave out (--no-intermolecular)"),
        ('use Universe("a.gro", bonds="a.bnd")', None),
        ("runs/subset=/a.tpr: T=True, bonds=3", None),
    ],
)
def test_advice_names_flags(message, reworded):
    assert in_terms_of_flags(message) == (reworded or message)


def test_the_advice_for_a_trajectory_of_fewer_atoms_works(cli):
    cli("convert", "run.tpr", "water.xtc", "--coordinates", "md.xtc", "--select", "resname SOL")
    words = ["convert", "run.tpr", "water.gro", "--coordinates", "water.xtc"]
    status, _, err = cli(*words)
    assert (status, '--subset "Water"' in err, "subset=" in err) == (2, True, False)
    assert cli(*words, "--subset", "Water", "--whole")[::2] == (0, "")
    assert set(mda.Universe("water.gro").atoms.resnames) == {"SOL"}


def test_the_manual_names_every_flag(cli):
    manual = "".join(page.read_text() for page in Path(ROOT, "docs").glob("*.rst"))
    usage = "".join(
        cli(name, "--help")[1].split("\n\n")[0] for name in ("info", "convert", "check")
    )
    flags = {word.strip("[]") for word in usage.split() if word.startswith("[-")} - {"-h"}
    assert len(flags) > 20
    assert [flag for flag in flags if f"``{flag}" not in manual] == []


def test_flags_that_a_parser_named_by_from_cannot_take_are_pointed_out(cli):
    Path("system.gro").rename("system.txt")
    words = "convert", "system.txt", "a.trr", "--from", "GRO", "--force"
    assert cli(*words)[::2] == (0, "")
    err = cli(*words, "--subset", "Water", "--split-chains")[2]
    assert "--subset" in err and "--split-chains" in err and "no effect" in err


def test_info_of_a_bonds_file_alone_heeds_the_flags(cli):
    totals = json.loads(cli("info", "system.bnd", "--subset", "index 0:19", "--json")[1])["totals"]
    assert (totals["atoms"], totals["bonds"]) == (20, 18)  # two octanols
    assert "--define has no effect" in cli("info", "system.bnd", "-D", "POSRES")[2]
