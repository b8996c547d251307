"""Small structure files as their programs write them, and damage to do to them."""

import io
import re
import warnings
from contextlib import suppress

from hypothesis import strategies as st

from mda_topoext import FormatError

CELL = "CRYST1   50.000   60.000   70.000  90.00  90.00 120.00 P 1           1\n"


def stream(text, name):
    file = io.BytesIO(text if isinstance(text, bytes) else text.encode())
    file.name = name
    return file


def gro_line(resid=1, resname="SOL", name="OW", number=1, x=0.126):
    return f"{resid:>5}{resname:5}{name:>5}{number:>5}{x:8.3f}   1.624   1.679\n"


def gro_frame(lines, box="2 3 4\n", title="title"):
    return f"{title}\n{len(lines)}\n{''.join(lines)}{box}"


def pdb_line(serial=1, name="O", resname="HOH", chain="A", resid=1, x=1.0, tail="  1.00  0.00"):
    start = f"ATOM  {serial:>5} {name:4} {resname:4}{chain:1}{resid:>4}    "
    return f"{start}{x:8.3f}   2.000   3.000{tail}\n"


def strings(labels):
    return labels.strings().tolist()


@st.composite
def damaged(draw, text):
    """Cut the text short, or put something else in the place of a few of its bytes."""
    data = text.encode()
    pieces = st.sampled_from([b"", b"\n", b" ", b"-", b".", b"*", b"A", b"9", b"e9", b"\nEND\n"])
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        stop = start + draw(st.sampled_from([0, 1, 1, 5, 40, len(data)]))
        data = data[:start] + draw(pieces | st.binary(max_size=3)) + data[stop:]
    return data


def assert_read_or_refused(read, data, name):
    """Any text gives whole columns and frames, or an error of ours that names the file."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        warnings.simplefilter("error", RuntimeWarning)
        try:
            structure = read(stream(data, name))
            atoms = structure.read_atoms()
            n_atoms = len(atoms.ids)
            assert {len(column) for column in vars(atoms).values() if column is not None} == {
                n_atoms
            }
            with suppress(FormatError):
                assert structure.read_conect is None or (structure.read_conect() < n_atoms).all()
            for index in range(len(structure.frames)):
                assert structure.frames[index].positions.shape == (n_atoms, 3)
        except FormatError as error:
            assert re.match(rf"{re.escape(name)}(, (line|byte) \d+)?: ", str(error))
