"""Write a .glb file of faceted, coloured shapes."""

import json
import struct
from dataclasses import dataclass

import numpy as np
from PIL import ImageColor


def linear(color):
    return (np.array(ImageColor.getrgb(color)) / 255) ** 2.2


@dataclass
class Shape:
    """Loose triangles: each array is by triangle, corner and part."""

    places: np.ndarray
    colors: np.ndarray
    joints: np.ndarray | None = None
    weights: np.ndarray | None = None

    def moved(self, matrix=None, shift=0):
        turned = self.places if matrix is None else self.places @ np.transpose(matrix)
        return Shape(turned + shift, self.colors, self.joints, self.weights)


def joined(shapes):
    columns = zip(*(vars(shape).values() for shape in shapes))
    return Shape(*(None if column[0] is None else np.concatenate(column) for column in columns))


def tube(rings, sides=8, side=(0, 0, 1), under=None):
    """Each ring is a centre, its radii across and along `side`, the colour from there on, and perhaps two joints.

    `under` colours what faces down, for as many rings as it gives.
    """
    centers = np.array([ring[0] for ring in rings], float)
    across = np.cross(side, np.gradient(centers, axis=0))
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    angles, radii = (np.arange(sides) + 0.5) / sides * 2 * np.pi, np.array([ring[1] for ring in rings])
    grid = centers[:, None] + (radii[:, :1] * np.cos(angles))[..., None] * across[:, None]
    grid += (radii[:, 1:] * np.sin(angles))[..., None] * np.array(side)
    ring, k = (each.reshape(-1, 1) for each in np.mgrid[: len(rings) - 1, :sides])
    ring, k = (
        (ring + np.array([0, 0, 1, 0, 1, 1])).reshape(-1, 3),
        ((k + np.array([0, 1, 1, 0, 1, 0])) % sides).reshape(-1, 3),
    )
    first, is_low = ring.min(axis=1), np.cos(angles)[k].max(axis=1) < 0
    colors = np.array([linear(each[2]) for each in rings])[first]
    for number, color in (under or {}).items():
        colors[is_low & (first == number)] = linear(color)
    shape = Shape(grid[ring, k], colors[:, None].repeat(3, axis=1))
    if len(rings[0]) > 3:
        shape.joints = np.array([[*each[3], 0, 0] for each in rings])[ring]
        shape.weights = np.broadcast_to([0.5, 0.5, 0, 0], shape.joints.shape).copy()
        shape.weights[shape.joints[..., 0] == shape.joints[..., 1]] = 1, 0, 0, 0
    return shape


class File:
    def __init__(self):
        self.json, self.data = {"asset": {"version": "2.0"}}, b""

    def add(self, kind, item):
        self.json.setdefault(kind, []).append(item)
        return len(self.json[kind]) - 1

    def accessor(self, rows, width, dtype="<f4", **keys):
        rows = np.asarray(rows, dtype).reshape(-1, width)
        view = self.add("bufferViews", {"buffer": 0, "byteOffset": len(self.data), "byteLength": rows.nbytes})
        self.data += rows.tobytes()
        form = {
            "componentType": 5121 if dtype == "u1" else 5126,
            "type": {1: "SCALAR", 16: "MAT4"}.get(width, f"VEC{width}"),
        }
        bounds = {"min": rows.min(axis=0).tolist(), "max": rows.max(axis=0).tolist()}
        return self.add("accessors", {"bufferView": view, "count": len(rows), **form, **bounds, **keys})

    def mesh(self, *pairs):
        """Each pair is a shape and the light that it gives off."""
        primitives = []
        for shape, glow in pairs:
            attributes = {
                "POSITION": self.accessor(shape.places, 3),
                "COLOR_0": self.accessor(shape.colors, 3),
            }
            if shape.joints is not None:
                attributes |= {
                    "JOINTS_0": self.accessor(shape.joints, 4, "u1"),
                    "WEIGHTS_0": self.accessor(shape.weights, 4),
                }
            matte = {"metallicFactor": 0, "roughnessFactor": 0.85}
            material = self.add(
                "materials", {"pbrMetallicRoughness": matte, "emissiveFactor": glow, "doubleSided": True}
            )
            primitives.append({"attributes": attributes, "material": material})
        return self.add("meshes", {"primitives": primitives})

    def save(self, path):
        children = {child for node in self.json["nodes"] for child in node.get("children", ())}
        roots = [k for k in range(len(self.json["nodes"])) if k not in children]
        whole = self.json | {
            "scene": 0,
            "scenes": [{"nodes": roots}],
            "buffers": [{"byteLength": len(self.data)}],
        }
        text = json.dumps(whole, separators=(",", ":")).encode()
        chunks = ((b"JSON", text + b" " * (-len(text) % 4)), (b"BIN\0", self.data))
        body = b"".join(struct.pack("<I4s", len(data), kind) + data for kind, data in chunks)
        path.write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body)


def save_still(path, *pairs):
    file = File()
    file.add("nodes", {"mesh": file.mesh(*pairs)})
    file.save(path)
