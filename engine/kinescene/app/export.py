"""Write a simulation's channels to files."""

import zipfile
from pathlib import Path

import numpy as np

from kinescene.app.files import replacing
from kinescene.runtime.simulation import Simulation


def save_channels(simulation: Simulation, path: Path) -> dict[str, list[int]]:
    """Write an .npz, and return the shape of each array in it."""
    arrays = {name: simulation.read(name) for name in simulation.channel_names()}
    with replacing(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        for name, array in arrays.items():
            # A fixed date makes equal runs equal files.
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array)
    return {name: list(array.shape) for name, array in arrays.items()}
