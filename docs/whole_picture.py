"""Draw whole.png from the packaged example: ``python docs/whole_picture.py``."""

import shutil
import tempfile
from pathlib import Path

import MDAnalysis as mda
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from mda_topoext import MakeWhole
from mda_topoext.example import FOLDER


def draw(trajectory: str) -> None:
    u = mda.Universe(FOLDER / "run.tpr", trajectory)
    octanol, water = u.select_atoms("resname OCT"), u.select_atoms("resname SOL")
    center = max(octanol.fragments, key=lambda molecule: molecule.positions[:, :2].std(0).sum())
    panels = {
        "As stored": lambda frame: frame,
        "MakeWhole(u.atoms)": MakeWhole(u.atoms),
        "MakeWhole(u.atoms, center=red)": MakeWhole(u.atoms, center=center),
    }
    figure = Figure(figsize=(9, 3.3), dpi=110, layout="constrained")
    for axes, (title, transform) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        frame = transform(u.trajectory[0])
        for atoms, colour, width in (
            (water, "#9ecae1", 0.8),
            (octanol, "0.3", 1.2),
            (center, "r", 2),
        ):
            lines = frame.positions[atoms.bonds.indices][:, :, :2]
            axes.add_collection(LineCollection(lines, colors=colour, linewidths=width))
        axes.add_patch(Rectangle((0, 0), *frame.dimensions[:2], fill=False, linestyle=":"))
        axes.set(xlim=(-8, 32), ylim=(-8, 32), aspect=1, title=title)
        axes.set_axis_off()
    figure.savefig(Path(__file__).with_name("whole.png"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        draw(shutil.copy(FOLDER / "md.xtc", scratch))
