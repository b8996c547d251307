"""A small system to try the formats on: 20 united-atom octanols, 150 waters and four ions.

``system.gro``, ``system.bnd``, ``topol.top`` (with ``octanol.itp``), ``run.tpr`` and ``top.in``
all describe it. ``md.xtc`` holds five frames from GROMACS 2022, with every atom wrapped into the
box, so that molecules are split across its faces.
"""

from pathlib import Path

#: The folder that holds the files.
FOLDER = Path(__file__).parent

__all__ = ["FOLDER"]
