"""Keywords of ``Universe`` that would be ignored in silence, since it accepts any."""

from __future__ import annotations

import inspect
import re
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from MDAnalysis import Universe

from ...errors import TopologyWarning, located, warn
from ...files.sources import Source, is_source, name_of, split_extension
from ...model.options import KEYWORDS, Options
from ..internals import registry
from ..internals.universe_call import Call, current_call

_OTHER_WORDS = {"bnd": "bonds", "itp": "bonds", "ndx": "index_file", "vsite": "virtual_site_bonds"}
_FILLER = re.compile(r"_|(file(name)?|path)s?$")
_SIMILAR = 0.8
_SHORTEST_START = 5
# MDAnalysis takes these out of **kwargs, so that no signature shows them, or has them only in
# some releases.
_STOCK_KEYWORDS = """
    atom_style atomic_number box context dimensions dt extended force_chainids_to_segids
    force_guess forces format fudge_factor guess_bonds lengthunit lower_bound masses model_offset
    multiframe positions reindex remarks skip sub time_offset timeunit to_guess vdwradii
    velocities verbose
"""


def checked_options(keywords: Mapping[str, Any], call: Call) -> Options:
    """Check what a parser of ours was given, and leave no stream among the Universe's keywords."""
    options = Options.of(keywords)
    bonds = options.bonds
    is_given = is_source(bonds) or isinstance(bonds, Iterable) or hasattr(bonds, "universe")
    if not (bonds is None or is_given):
        raise TypeError(
            f'bonds= takes a file that has the bonds, a list of files, or "guess", not {bonds!r}; '
            "leave it out to get the topology's own"
        )
    if options.numbering not in (None, *(choices := KEYWORDS["numbering"].metadata["choices"])):
        listed = " or ".join(map(repr, choices))
        raise ValueError(f"numbering must be {listed}, not {options.numbering!r}")
    for name in ("bonds", "index_file", "subset"):
        call.keep_only_name(name)
    for name in options.others:
        if meant := _meant_by(name):
            warn(TopologyWarning, f"The keyword {name}= is ignored; did you mean {meant}=?")
    if not call.is_readable:
        warn(
            TopologyWarning,
            "This version of MDAnalysis hides the other arguments of Universe from mda_topoext, "
            "so the atom names of the coordinates are not compared with the topology's",
        )
    return options


def warn_of_unused(source: Source, options: Options, used: Collection[str]) -> None:
    """Point out the options that nothing in this call has looked at."""
    unused = [name for name in options.changed() if name not in used]
    if "defines" not in used:
        unused += options.macros
    if unused:
        names = " and ".join(f"{name}=" for name in unused)
        verb = "has" if len(unused) == 1 else "have"
        cause = f"{names} {verb} no effect with these files and options"
        warn(TopologyWarning, located(name_of(source), None, cause))


def _meant_by(name: str) -> str | None:
    if name in KEYWORDS or name.isupper():  # a keyword in capitals defines a macro
        return None
    stems = {_stem(ours): ours for ours in KEYWORDS if ours != "include_dir"} | _OTHER_WORDS
    stem = _stem(name)
    near = get_close_matches(stem, stems, 1, _SIMILAR) or [
        ours for ours in stems if len(stem) >= _SHORTEST_START and ours.startswith(stem)
    ]
    return stems[near[0]] if near and not _is_known_elsewhere(name) else None


def _stem(name: str) -> str:
    return _FILLER.sub("", name.lower())


def _is_known_elsewhere(name: str) -> bool:
    """Say whether MDAnalysis, or another package's parser or reader, takes `name`."""
    functions = [
        vars(base).get(method)
        for kind in (Universe, *registry.registered_classes())
        for base in kind.__mro__
        if not registry.is_ours(base)
        for method in ("__init__", "parse")
    ]
    return name in _STOCK_KEYWORDS.split() or any(
        name in inspect.signature(function).parameters
        for function in functions
        if inspect.isfunction(function)
    )


def _warn_if_meant_for_us(thing: Any) -> None:
    """Point out our keywords where a parser of MDAnalysis's will get them."""
    if not is_source(thing):
        return
    parser = registry.parser_by_extension(split_extension(thing)[1])
    if not (parser and registry.is_stock(parser)):
        return
    call = current_call()
    if call.topology_format or not call.has_topology(thing):
        return
    for name, value in call.keywords.items():
        meant = name if name in KEYWORDS else _meant_by(name)
        if meant != name and meant not in ("bonds", "subset"):
            continue
        is_idle = Options.of({meant: value}).changed() and not _is_known_elsewhere(name)
        if is_idle and call.is_first_time(name):
            chosen = "GMXTOP" if parser.format == "ITP" else "BONDS"
            advice = f'give {meant}= with topology_format="{chosen}"'
            cause = f"MDAnalysis's own parser ignores {name}=; {advice}"
            warn(TopologyWarning, located(name_of(thing), None, cause))


registry.watch_other_formats(_warn_if_meant_for_us)
