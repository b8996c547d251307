"""The limits on expansion and on memory."""

import bz2
import gzip
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_topoext import ITP, FormatError
from mda_topoext.files import limits
from mda_topoext.files.reading import read_bytes

from ..support import ROOT

PACKERS = {"gz": gzip.compress, "bz2": bz2.compress}


@pytest.fixture(scope="module", params=PACKERS)
def megabyte(request):
    """Return an extension, and a compressed megabyte that can be repeated."""
    return request.param, PACKERS[request.param](b"\n" * 10**6)


@given(st.binary(), st.integers(1, 9000), st.sampled_from(list(PACKERS)), st.integers(-1, 10**6))
def test_compressed_content_comes_back(unit, copies, kind, limit):
    data = unit * copies if kind == "gz" else unit * (copies // 100)
    packed = PACKERS[kind](data[:7]) + PACKERS[kind](data[7:])
    assert read_bytes(io.BytesIO(packed), limit) == (data if limit < 0 else data[:limit])


def test_a_very_regular_file_is_read_and_an_endless_one_refused(megabyte):
    assert len(read_bytes(io.BytesIO(megabyte[1] * 120))) == 120 * 10**6
    with pytest.raises(FormatError, match="limit for compressed files, 128 MB plus 200 times"):
        read_bytes(io.BytesIO(megabyte[1] * 6000))


def test_an_ordinary_file_may_pass_the_free_amount_but_not_the_memory(monkeypatch):
    monkeypatch.setattr(limits, "_FREE_EXPANSION", 1000)
    data = b"".join(b"%d %d\n" % (i, i + 1) for i in range(200_000))
    packed = io.BytesIO(gzip.compress(data, 1))
    assert read_bytes(packed) == data
    monkeypatch.setattr(limits, "machine_memory", lambda: 8 * 10**6)
    with pytest.raises(FormatError, match="more than 1 MB, the limit for the memory"):
        read_bytes(packed)


@pytest.mark.parametrize(
    "line",
    [
        *(f"info vast.{kind}.X" for kind in ("tpr", "bnd", "gro", "pdb", "itp", "psf", "mol2")),
        "info vast.top.X --from GMXTOP",
        "info vast.in.X --from CGTOP",
        "info system.gro --bonds vast.bnd.X",
        "check run.tpr vast.xyz.X",
        "convert run.tpr a.xtc --coordinates vast.pdb.X",
    ],
)
def test_the_limit_holds_for_every_format(example, cli, monkeypatch, megabyte, line):
    monkeypatch.setattr(limits, "_FREE_EXPANSION", 10**6)
    words = line.replace(".X", f".{megabyte[0]}").split()
    (name,) = (word for word in words if word.startswith("vast"))
    start = Path("run.tpr").read_bytes() if ".tpr" in name else b""
    Path(name).write_bytes(PACKERS[megabyte[0]](start) + megabyte[1] * 100)
    status, _, err = cli(*words)
    assert status == 2
    assert f"{name}: it expands past the limit" in err


def test_the_limit_holds_for_the_editor(megabyte, monkeypatch):
    monkeypatch.setattr(limits, "_FREE_EXPANSION", 10**6)
    with pytest.raises(FormatError, match="expands past the limit"):
        ITP(io.BytesIO(megabyte[1] * 100))


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit")
@pytest.mark.parametrize("flag", ["-v", "-d"])
def test_the_memory_estimate_respects_ulimit(example, flag):
    top = Path("topol.top")
    top.write_text(top.read_text().replace("SOL 150", "SOL 8000000"))  # 24 million atoms
    script = f'ulimit {flag} 3000000; "$0" -m mda_topoext convert topol.top a.bnd'
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        ["sh", "-c", script, sys.executable], capture_output=True, text=True, env=environment
    )
    assert done.returncode == 2
    assert "topol.top: 24000204 atoms with their bonds" in done.stderr
