"""Keywords that would be ignored in silence."""

import warnings

import MDAnalysis as mda
import pytest

from ..internals.twins import pickled

CALLS = [
    ("run.tpr", {}),
    ("topol.top", {}),
    ("top.in", {}),
    ("system.gro", {"topology_format": "BONDS"}),
    ("run.tpr", {"topology_format": "BONDS"}),
]


def said(*files, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        mda.Universe(*files, **options)
    return [str(each.message) for each in caught if "ignore" in str(each.message)]


@pytest.mark.parametrize(("path", "options"), CALLS)
def test_the_name_that_was_meant(example, path, options):
    meant = {
        "bond": "bonds",
        "bonds_file": "bonds",
        "bondfile": "bonds",
        "Bonds": "bonds",
        "define": "defines",
        "include_path": "include_dirs",
        "virtual_sites_bonds": "virtual_site_bonds",
        "chemical_bonds": "chemical_bonds_only",
        "elastic": "elastic_network",
        "guess_element": "guess_elements",
        "index": "index_file",
        "ndx_file": "index_file",
        "subsets": "subset",
        "splitchains": "split_chains",
        "skip_missing": "skip_missing_includes",
        "site_types": "sitetypes",
    }
    assert said(path, **options, **dict.fromkeys(meant, "x")) == [
        f"The keyword {name}= is ignored; did you mean {ours}=?" for name, ours in meant.items()
    ]


def test_never_for_what_mdanalysis_knows_or_what_is_unlike_ours(example):
    known = {"sub": None, "skip": 1, "dt": 2.0, "refresh_offsets": True, "infer_system": True}
    assert said("topol.top", "md.xtc", **known, reindex=True, colour=1, BONDS=True) == []


def test_nor_for_a_keyword_of_another_package_s_reader(example, monkeypatch):
    class Reader:
        def __init__(self, filename, index=None): ...

    assert said("run.tpr", index=1)
    monkeypatch.setitem(mda._READERS, "THEIRS", Reader)
    assert not said("run.tpr", index=1)


@pytest.mark.parametrize(("path", "options"), [*CALLS, ("system.bnd", {})])
@pytest.mark.parametrize("value", [True, False, 1])
def test_bonds_is_no_switch(example, path, options, value):
    with pytest.raises(TypeError, match="bonds= takes a"):
        mda.Universe(path, bonds=value, **options)


def test_our_keywords_beside_a_parser_of_mdanalysis(example):
    assert said("system.gro", "md.xtc", bonds="system.bnd") == [
        "system.gro: MDAnalysis's own parser ignores bonds=; "
        'give bonds= with topology_format="BONDS"'
    ]
    (remark,) = said("system.gro", "md.xtc", bonds_file="system.bnd")
    assert "ignores bonds_file=; give bonds=" in remark
    assert len(said("system.gro", subset="Water")) == 1
    assert said("system.gro", bonds=None) == []
    for path, options in CALLS:
        assert said(path, bonds="system.bnd", **options) == []
    assert len(said("system.gro", elastic_network=False, n_atoms=654, split_chains=False)) == 1


def test_streams_among_the_bonds_are_not_kept(example):
    with open("system.bnd") as stream:
        given = [stream]
        u = pickled(mda.Universe("run.tpr", "md.xtc", bonds=given))
    assert (len(u.bonds), given) == (480, [stream])
    assert len(pickled(mda.Universe("run.tpr", "md.xtc", bonds=example.glob("*.bnd"))).bonds) == 480
