"""The keywords of ``Universe`` that are ours: the default, meaning and flag of each."""

# ruff: noqa: RUF009  (_option makes a field)
from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import Field, dataclass, field, fields
from typing import Any

from ..errors import LossWarning, warn
from ..files.sources import Source

Subset = str | Iterable[int] | slice


@dataclass(frozen=True)
class Flag:
    """A keyword on the command line."""

    #: Separated by spaces.
    names: str
    #: What stands for its value in the help; None for a switch.
    metavar: str | None = None
    #: What a switch sets the keyword to.
    value: bool = True
    parse: Callable[[str], Any] = str
    #: Makes the keyword's value from those of a flag that may be repeated.
    collect: Callable[[list[Any]], Any] | None = None


def _option(default: Any, meaning: str, *flags: Flag, choices: tuple[str, ...] = ()) -> Any:
    return field(default=default, metadata={"meaning": meaning, "flags": flags, "choices": choices})


def _one_or_all(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 else values


def _macro(text: str) -> tuple[str, str | bool]:
    name, has_value, value = text.partition("=")
    return name, value if has_value else True


def _mass(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    try:
        return name, float(value if name else "")
    except ValueError:
        raise ValueError(f"{text!r} is not TYPE=MASS, such as W=72") from None


def _by_name(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values = dict(pairs)
    for name, value in pairs:
        if value != values[name]:
            warn(LossWarning, f"{name!r} is given twice: {values[name]!r} counts, not {value!r}")
    return values


@dataclass(frozen=True, eq=False)
class Options:
    """What one call asks for."""

    bonds: Any = _option(
        None,
        "take the bonds from a bonds file, by name from topologies such as TPR, TOP, ITP or PSF "
        'files, or from the coordinates with "guess"',
        Flag("--bonds", "FILE", collect=_one_or_all),
    )
    subset: Subset | None = _option(
        None,
        "take only these atoms: an index group, a selection, or in Python indices from 0",
        Flag("--subset", "GROUP"),
    )
    index_file: Source | None = _option(
        None, "look up the names of groups in this .ndx file", Flag("--index-file", "FILE")
    )
    n_atoms: int | None = _option(
        None,
        "give a bonds file alone this many atoms, and not its highest number",
        Flag("--n-atoms", "N", parse=int),
    )
    guess_elements: bool = _option(
        False,
        "fill in the elements that the file leaves blank",
        Flag("--guess-elements"),
        Flag("--no-guess-elements", value=False),
    )
    numbering: str | None = _option(
        None,
        "number atoms and residues as GROMACS prints them, or as MDAnalysis's TPR parser does",
        Flag("--numbering", "WHOSE"),
        choices=("mdanalysis", "gromacs"),
    )
    tpr_resid_from_one: bool = _option(
        True,
        "count residues from 1 rather than 0 in MDAnalysis's numbering",
        Flag("--tpr-resid-from-zero", value=False),
    )
    intermolecular: bool = _option(
        True,
        "include the terms of [ intermolecular_interactions ]",
        Flag("--no-intermolecular", value=False),
    )
    virtual_site_bonds: bool = _option(
        False,
        "bond the virtual sites and shells that no bond connects to their atoms",
        Flag("--virtual-site-bonds"),
    )
    chemical_bonds_only: bool = _option(
        False,
        "leave out the restraints among the bonds and constraints",
        Flag("--chemical-bonds-only"),
    )
    elastic_network: bool = _option(
        True,
        "include the elastic bonds of a coarse-grained protein",
        Flag("--no-elastic-network", value=False),
    )
    split_chains: bool = _option(
        False,
        "give each molecule of several residues its own segment and chain ID",
        Flag("--split-chains"),
    )
    defines: Mapping[str, object] | None = _option(
        None,
        "define macros for a GROMACS text topology",
        Flag("-D --define", "NAME[=VALUE]", parse=_macro, collect=_by_name),
    )
    include_dirs: Any = _option(
        None,
        "search these folders for the files that a text topology includes",
        Flag("-I --include-dir", "FOLDER", collect=list),
    )
    include_dir: Any = _option(None, "search this folder too, as MDAnalysis's ITP parser does")
    skip_missing_includes: bool = _option(
        False,
        "go on without the included files that are not found",
        Flag("--skip-missing-includes"),
    )
    sitetypes: str | None = _option(
        None,
        "take the digits under sitetypes in CGTOP as indices (MSCG) or as names (OpenMSCG)",
        Flag("--sitetypes", "RULE"),
        choices=("indices", "names"),
    )
    masses: Mapping[str, float] | None = _option(
        None,
        "give the site types of a CGTOP file these masses",
        Flag("--mass", "TYPE=MASS", parse=_mass, collect=_by_name),
    )
    #: The call's other keywords: those in capitals are macros, and the rest is MDAnalysis's.
    others: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Options:
        ours = {name: value for name, value in keywords.items() if name in KEYWORDS}
        return cls(**ours, others={k: v for k, v in keywords.items() if k not in KEYWORDS})

    @property
    def macros(self) -> dict[str, Any]:
        return {name: value for name, value in self.others.items() if name.isupper()}

    def changed(self) -> list[str]:
        """Return the keywords that do not have their defaults."""
        return [name for name, each in KEYWORDS.items() if _differs(getattr(self, name), each)]


def _differs(value: Any, keyword: Field[Any]) -> bool:
    if isinstance(keyword.default, bool):
        return bool(value) != keyword.default
    return value is not None and not (isinstance(value, dict | list | tuple) and not value)


KEYWORDS: dict[str, Field[Any]] = {each.name: each for each in fields(Options) if each.metadata}

#: The keywords that choose among the bonds of a molecule type.
BOND_CHOICES = ("virtual_site_bonds", "chemical_bonds_only", "elastic_network")
#: The keywords that choose among all its terms.
TERM_CHOICES = ("intermolecular", *BOND_CHOICES)
#: The keywords that say how a GROMACS text topology is read.
PREPROCESSING = ("defines", "include_dirs", "include_dir", "skip_missing_includes")
