"""The command info: run settings, names as text, and totals under the reading options."""

import json
from pathlib import Path

import pytest

from ..support import ZOO

pytestmark = pytest.mark.usefixtures("example")


def test_the_main_settings_are_shown_as_in_an_mdp_file(cli):
    status, out, err = cli("info", "run.tpr")
    shown = dict(map(str.strip, line.split("=")) for line in out.splitlines() if "=" in line)
    assert (status, err) == (0, "")
    assert (shown["dt"], shown["tc-grps"], shown["ref-t"]) == ("0.001", "System", "300")
    assert shown["pcoupl"] == "no" and "ref-p" not in shown


def test_json_has_all_settings(cli):
    settings = json.loads(cli("info", ZOO / "zoo_tpx139.tpr", "--json")[1])["run_settings"]
    assert (settings["rlist"], settings["lincs-order"], settings["ref-p"]) == (1, 4, [0])
    assert "run_settings" not in json.loads(cli("info", "topol.top", "--json")[1])


def test_a_file_without_usable_settings_is_still_shown(cli):
    Path("cut.tpr").write_bytes(Path("run.tpr").read_bytes()[:-300])
    for path, remark in (("cut.tpr", "truncated"), (ZOO / "zoo_tpx150_same_generation.tpr", "150")):
        status, out, err = cli("info", path)
        assert status == 0 and "Total atoms" in out and "integrator" not in out
        assert "warning" in err and remark in err


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_control_characters_are_spelled_out(cli, flags):
    odd = (
        Path("run.tpr")
        .read_bytes()
        .replace(b"OCT", b"\x1b\n\a")
        .replace(b"System", b"\x1b[2J\x1bc")
    )
    Path("odd.tpr").write_bytes(odd)
    status, out, err = cli("info", "odd.tpr", *flags)
    assert status == 0 and not set("\x1b\a") & set(out + err)
    assert "[2J" in out and len(out.splitlines()) == len(
        cli("info", "run.tpr", *flags)[1].splitlines()
    )


@pytest.mark.filterwarnings("ignore:.*unbonded")
@pytest.mark.parametrize(
    ("words", "atoms", "bonds"),
    [
        ("run.tpr --bonds octanol.itp", 654, 20 * 9),
        ("system.gro --bonds octanol.itp --bonds run.tpr", 654, 20 * 9 + 150 * 2),
        ("run.tpr --subset OCT", 200, 20 * 9),
        ("topol.top --subset SOL --bonds system.bnd", 450, 150 * 2),
    ],
)
def test_totals_follow_the_options(cli, words, atoms, bonds):
    totals = json.loads(cli("info", *words.split(), "--json")[1])["totals"]
    assert (totals["atoms"], totals["bonds"]) == (atoms, bonds)
