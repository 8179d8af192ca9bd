"""An hourglass about its neck, the inside of its glass as a collider, and the stand that it turns in."""

from pathlib import Path

import numpy as np
import trimesh
from scipy.interpolate import PchipInterpolator

from gltf import File, linear

# Height above the neck, and the inner radius there.
BULB = PchipInterpolator(
    [0, 0.07, 0.2, 0.5, 0.85, 1.1, 1.3, 1.42], [0.11, 0.127, 0.23, 0.52, 0.72, 0.745, 0.68, 0.58]
)
FLOOR = -1.98
FINISHES = {  # Colour, opacity, metallic and roughness.
    "wood": ("#4a2c14", 1, 0, 0.35),
    "brass": ("#e0ac5a", 1, 1, 0.28),
    "glass": ("#cfe6ff", 0.16, 1, 0.1),
}


def turned(profile, sides, shift=(0, 0, 0), axes=(0, 1, 2)):
    """Radii and heights, from the bottom up, on a lathe. Gives places, normals and faces."""
    radius, height = np.transpose(profile)
    along = np.gradient(profile, axis=0)
    angles = np.arange(sides) * 2 * np.pi / sides

    def swept(out, up):
        parts = np.outer(out, np.cos(angles)), np.outer(up, angles * 0 + 1), np.outer(out, np.sin(angles))
        return np.stack(parts, axis=-1).reshape(-1, 3)[:, axes]

    ring, k = (each.reshape(-1, 1) for each in np.mgrid[: len(radius) - 1, :sides])
    faces = (ring + np.array([0, 1, 1, 0, 1, 0])) * sides + (k + np.array([0, 0, 1, 0, 1, 1])) % sides
    normals = swept(along[:, 1], -along[:, 0])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return swept(radius, height) + shift, normals, faces.reshape(-1, 3)


def bulbs(heights, thickness=0.0):
    heights = np.concatenate([-heights[:0:-1], heights])
    return np.column_stack([BULB(np.abs(heights)) + thickness, heights])


def disc(radius, middle, thickness):
    """With a rounded rim."""
    arc = np.linspace(-np.pi / 2, np.pi / 2, 5)
    rim = np.column_stack([radius + thickness / 2 * np.cos(arc), middle + thickness / 2 * np.sin(arc)])
    return np.array([(0, rim[0, 1]), rim[0] - (0.01, 0), *rim, rim[-1] - (0.01, 0), (0, rim[-1, 1])])


def hoop(inner, outer, middle, thickness):
    """A flat ring with rounded rims."""
    arc = np.linspace(-np.pi / 2, np.pi / 2, 5)
    rim = thickness / 2 * np.column_stack([np.cos(arc), np.sin(arc)])
    loop = np.concatenate([(outer, middle) + rim, (inner, middle) - rim])
    return np.concatenate([loop, loop[:1]])


def spindle(low, high, radius):
    u = np.linspace(-1, 1, 41)
    beads = sum(np.exp(-(((np.abs(u) - at) / 0.045) ** 2)) for at in (0, 0.8, 1))
    swell = 0.8 + 0.35 * np.sin(np.pi * np.minimum(np.abs(u) / 0.8, 1)) ** 2
    return np.column_stack([radius * (swell + 0.9 * beads), low + (high - low) * (u + 1) / 2])


def ball(radius):
    arc = np.linspace(-np.pi / 2, np.pi / 2, 9)
    return radius * np.column_stack([np.cos(arc), np.sin(arc)])


def save(path, **parts):
    file, primitives = File(), []
    for finish, pieces in parts.items():
        color, opacity, metallic, roughness = FINISHES[finish]
        look = {
            "baseColorFactor": [*linear(color), opacity],
            "metallicFactor": metallic,
            "roughnessFactor": roughness,
        }
        mode = "BLEND" if opacity < 1 else "OPAQUE"
        material = file.add(
            "materials", {"pbrMetallicRoughness": look, "alphaMode": mode, "doubleSided": True}
        )
        places, normals, faces = zip(*pieces)
        firsts = np.cumsum([0, *map(len, places)])
        corners = np.concatenate([each + first for each, first in zip(faces, firsts)])
        attributes = {
            "POSITION": file.accessor(np.concatenate(places), 3),
            "NORMAL": file.accessor(np.concatenate(normals), 3),
        }
        indices = file.accessor(corners, 1, "<u2", componentType=5123)
        primitives.append({"attributes": attributes, "indices": indices, "material": material})
    file.add("nodes", {"mesh": file.add("meshes", {"primitives": primitives})})
    file.save(path)


def make(folder: Path) -> None:
    inside = bulbs(np.array([0, 0.07, 0.2, 0.5, 0.68, 0.85, 1.1, 1.3, 1.42]))
    places, _, faces = turned(np.array([(0, -1.42), *inside, (0, 1.42)]), 20)
    trimesh.Trimesh(places, faces).export(folder / "hourglass_inside.ply")
    outside = bulbs(1.42 * np.linspace(0, 1, 20) ** 1.3, 0.012)
    sides, along_x = (-1, 1), (1, 2, 0)
    save(
        folder / "hourglass.glb",
        wood=[turned(hoop(0.68, 0.92, 1.48 * side, 0.11), 48) for side in sides],
        brass=[
            *(turned(hoop(0.6, 0.63, 1.43 * side, 0.06), 40) for side in sides),
            *(turned(spindle(-1.47, 1.47, 0.034), 10, (0.87 * side, 0, 0)) for side in sides),
            *(
                turned(np.array([(0.03, 0.87), (0.03, 1.25)]) - (0, 2.12 * k), 10, axes=along_x)
                for k in (0, 1)
            ),
        ],
        glass=[turned(np.array([(0, -1.43), *outside, (0, 1.43)]), 40)],
    )
    save(
        folder / "hourglass_stand.glb",
        wood=[
            turned(disc(1.4, FLOOR + 0.06, 0.12), 48),
            *(turned(spindle(FLOOR + 0.1, -0.08, 0.06), 12, (1.25 * side, 0, 0)) for side in sides),
        ],
        brass=[turned(ball(0.11), 16, (1.25 * side, 0, 0)) for side in sides],
    )
