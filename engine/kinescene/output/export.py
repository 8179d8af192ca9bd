"""Write a simulation's channels to files."""

import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from kinescene.output.files import distinct, replacing, safe_name
from kinescene.runtime.simulation import Simulation

_SLASH = re.compile(r"[/\\]")


def save_channels(simulation: Simulation, path: Path) -> dict[str, list[int]]:
    """Write an .npz, and return the shape of each array in it."""
    # With no slash in it, a name cannot be unzipped elsewhere. Those that had none keep theirs.
    names = sorted(simulation.readout.channel_names(), key=lambda name: bool(_SLASH.search(name)))
    owners = list(dict.fromkeys(name.rpartition(".")[0] for name in names))
    keys = dict(zip(owners, distinct([_SLASH.sub("_", owner) for owner in owners])))
    arrays = {}
    for name in simulation.readout.channel_names():
        owner, _, channel = name.rpartition(".")
        arrays[f"{keys[owner]}.{channel}"] = simulation.readout.read(name)
    with replacing(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        for key, array in arrays.items():
            # A fixed date makes equal runs equal files.
            with archive.open(zipfile.ZipInfo(f"{key}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array)
    return {key: list(array.shape) for key, array in arrays.items()}


def save_ply_frame(simulation: Simulation, folder: Path, number: int) -> list[str]:
    """A binary point cloud for each effect, with its other channels as vertex properties. Gives the files' names."""
    channels, written = simulation.shared.channels(), []
    effects = [name.removesuffix(".position") for name in channels if name.endswith(".position")]
    for effect, stem in zip(effects, distinct(list(map(safe_name, effects)))):
        reference, columns = f"{effect}.position", list[tuple[str, Any]]()
        for name in [name for name in channels if channels[name][0] is channels[reference][0]]:
            values, channel = simulation.readout.read(name), name.removeprefix(f"{effect}.")
            prefix = {"position": "", "velocity": "v"}.get(channel, f"{channel}_")
            columns += (
                [(channel, values)]
                if values.ndim == 1
                else [(prefix + axis, part) for axis, part in zip("xyzw", values.T)]
            )
        names, parts = zip(*columns)
        header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(parts[0])}"]
        for name, part in zip(distinct(names, "_"), parts):
            header.append(f"property {'int' if part.dtype == np.int32 else 'float'} {name}")
        words = np.column_stack([part.view(np.int32) for part in parts]).astype("<i4")
        written.append(f"{stem}_{number:06}.ply")
        with replacing(folder / written[-1]) as partial:
            partial.write_bytes("\n".join([*header, "end_header\n"]).encode() + words.tobytes())
    return written
