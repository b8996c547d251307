"""CGTOP, the ``top.in`` of MSCG and OpenMSCG, as an MDAnalysis format."""

from __future__ import annotations

from typing import Any, Literal

from MDAnalysis import AtomGroup
from MDAnalysis.exceptions import NoDataError

from ...files.sources import Source, name_of
from ...formats.cgtop import (
    Nonbonded,
    check_rule,
    looks_like_cgtop,
    read_nonbonded,
    read_system,
    write_system,
)
from ...model.options import Options
from ...model.system import Terms
from ..internals.string_attributes import labels_of
from ..internals.universe_call import Call
from ..opening.no_positions import NoPositionsReader
from ..opening.system_parser import SystemFormat, SystemParser
from ..state.origin import Origin
from ..writing.topology_writer import TopologyWriter, rows_within


def _read_origin(source: Source, options: Options, call: Call) -> Origin:
    system = read_system(source, options.masses, options.sitetypes)
    return Origin(name_of(source), system, has_atom_names=False)


class CGTOPParser(SystemParser):
    """Read the topology of MSCG and OpenMSCG, recognised by its content under any file name.

    Atom names and types are the site type's name. Each molecule is one residue, and the molecule
    types are named ``MOL1``, ``MOL2``, ... The format has no masses: they are 1, unless
    ``Universe`` or `parse` gets ``masses={"type name": mass}``. Digits under ``sitetypes`` are an
    index, as in MSCG; with ``sitetypes="names"`` they are a name, as in OpenMSCG.

    Parameters
    ----------
    filename : str, Path or NamedStream
        The file, which may be compressed.
    """

    format = "CGTOP"
    _format_hint = staticmethod(looks_like_cgtop)
    system_format = SystemFormat(_read_origin, ("masses", "sitetypes"))

    def read_nonbonded(self, *, sitetypes: Literal["indices", "names"] | None = None) -> Nonbonded:
        """Read the three-body and density blocks, for which a Universe has no place.

        Parameters
        ----------
        sitetypes
            As for `parse`, since the whole file is checked.

        Returns
        -------
        Nonbonded
            With the attributes ``threebody``, ``density_groups`` and ``density_weights``, each
            empty if the file lacks that block.

        Raises
        ------
        FormatError
            If the file cannot be read as its format demands.
        """
        return read_nonbonded(self.filename, sitetypes)


class CGTOPReader(NoPositionsReader):
    """The one frame, without positions, of a CGTOP file that is opened alone."""

    format = "CGTOP"
    _format_hint = staticmethod(looks_like_cgtop)


class CGTOPWriter(TopologyWriter):
    """Write types, bonds, angles and dihedrals as a ``top.in``.

    ``atoms.write("top.in", file_format="CGTOP")`` uses this class and passes its keywords on.

    Parameters
    ----------
    filename : str, Path or NamedStream
        The file to write, compressed if its name ends in ``.gz`` or ``.bz2``.
    n_atoms
        Not needed; MDAnalysis gives it to every writer.
    sitetypes
        What stands for a site's type: MSCG reads ``"indices"``, OpenMSCG reads ``"names"``.
    """

    format = "CGTOP"

    def __init__(
        self,
        filename: Source,
        n_atoms: int | None = None,
        *,
        sitetypes: Literal["indices", "names"] = "indices",
        **kwargs: Any,
    ) -> None:
        check_rule(sitetypes)
        super().__init__(filename)
        self._by_name = sitetypes == "names"

    def _write_atoms(self, atoms: AtomGroup) -> None:
        if not hasattr(type(atoms), "types"):
            raise NoDataError(
                "CGTOP needs atom types and this Universe has none; add them, for example with "
                "u.add_TopologyAttr('types', u.atoms.names)"
            )
        # A Universe that knows no residues has a single one for all its atoms.
        knows_residues = len(atoms.universe.residues) > 1
        write_system(
            self.filename,
            labels_of(atoms.universe, "types").take(atoms.indices),
            Terms(
                bonds=rows_within(atoms, "bonds"),
                angles=rows_within(atoms, "angles"),
                dihedrals=rows_within(atoms, "dihedrals"),
                impropers=rows_within(atoms, "impropers"),
            ),
            atom_indices=atoms.indices,
            molnums=getattr(atoms, "molnums", None),
            resindices=atoms.resindices if knows_residues else None,
            by_name=self._by_name,
        )
