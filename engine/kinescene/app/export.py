"""Write a simulation's channels to files."""

import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from kinescene.app.files import replacing, safe_name
from kinescene.runtime.simulation import Simulation


def save_channels(simulation: Simulation, path: Path) -> dict[str, list[int]]:
    """Write an .npz, and return the shape of each array in it."""
    arrays = {name: simulation.read(name) for name in simulation.channel_names()}
    with replacing(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        for name, array in arrays.items():
            # A fixed date makes equal runs equal files, and a name with no slash cannot be unzipped elsewhere.
            with archive.open(
                zipfile.ZipInfo(re.sub(r"[/\\]", "_", name) + ".npy"), "w", force_zip64=True
            ) as member:
                np.lib.format.write_array(member, array)
    return {name: list(array.shape) for name, array in arrays.items()}


def save_ply_frame(simulation: Simulation, folder: Path, number: int) -> None:
    """A binary point cloud for each effect, with its other channels as vertex properties."""
    channels = simulation.venue.channels()
    for reference in [name for name in channels if name.endswith(".position")]:
        effect, columns = reference.removesuffix(".position"), dict[str, Any]()
        for name in [name for name in channels if channels[name][0] is channels[reference][0]]:
            values, channel = simulation.read(name), name.removeprefix(f"{effect}.")
            prefix = {"position": "", "velocity": "v"}.get(channel, f"{channel}_")
            columns |= (
                {channel: values}
                if values.ndim == 1
                else {prefix + axis: part for axis, part in zip("xyzw", values.T)}
            )
        header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(columns['x'])}"]
        header += [*(f"property float {name}" for name in columns), "end_header\n"]
        with replacing(folder / f"{safe_name(effect)}_{number:06}.ply") as partial:
            partial.write_bytes(
                "\n".join(header).encode() + np.column_stack(list(columns.values())).astype("<f4").tobytes()
            )
