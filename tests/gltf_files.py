"""Write glTF files, and pose them by the specification's equations, with none of Kinescene's code."""

import base64
import io
import json
import struct

import numpy as np
from PIL import Image
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation, Slerp

CODES = {"int8": 5120, "uint8": 5121, "int16": 5122, "uint16": 5123, "uint32": 5125, "float32": 5126}
TYPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
SQUARE = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], float)
SQUARE_UV = [[0, 1], [1, 1], [1, 0], [0, 0]]


class Gltf:
    def __init__(self, **top):
        self.json, self.data = {"asset": {"version": "2.0"}, **top}, b""

    def add(self, kind, item):
        self.json.setdefault(kind, []).append(item)
        return len(self.json[kind]) - 1

    def view(self, data, **keys):
        self.data += bytes(-len(self.data) % 4) + data
        return self.add(
            "bufferViews",
            {"buffer": 0, "byteOffset": len(self.data) - len(data), "byteLength": len(data), **keys},
        )

    def accessor(self, rows, dtype="float32", **keys):
        rows = np.asarray(rows, dtype).reshape(len(rows), -1)
        form = {"componentType": CODES[dtype], "count": len(rows), "type": TYPES[rows.shape[1]]}
        return self.add("accessors", {"bufferView": self.view(rows.tobytes()), **form, **keys})

    def texture(self, pixels, **sampler):
        Image.fromarray(np.array(pixels, np.uint8)).save(data := io.BytesIO(), "PNG")
        source = self.add("images", {"bufferView": self.view(data.getvalue()), "mimeType": "image/png"})
        return {"index": self.add("textures", {"source": source, "sampler": self.add("samplers", sampler)})}

    def square(self, material=None, corners=SQUARE, **attributes):
        """A primitive. An attribute is rows, or an accessor's number."""
        given = {"POSITION": corners, "TEXCOORD_0": SQUARE_UV, **attributes}
        primitive = {
            "attributes": {
                name: rows if isinstance(rows, int) else self.accessor(rows) for name, rows in given.items()
            },
            "indices": self.accessor([0, 1, 2, 0, 2, 3], "uint8"),
        }
        return primitive if material is None else primitive | {"material": self.add("materials", material)}

    def show(self, *primitives, **node):
        return self.add("nodes", {"mesh": self.add("meshes", {"primitives": list(primitives)}), **node})

    def clip(self, name, *channels):
        """Each channel is a node, a path, times and values, and perhaps an interpolation."""
        samplers = [
            {
                "input": self.accessor(times),
                "output": self.accessor(values),
                "interpolation": (*way, "LINEAR")[0],
            }
            for _, _, times, values, *way in channels
        ]
        targets = [
            {"sampler": k, "target": {"node": node, "path": path}}
            for k, (node, path, *_) in enumerate(channels)
        ]
        self.add("animations", {"name": name, "samplers": samplers, "channels": targets})

    def save(self, path):
        buffer = {"byteLength": len(self.data)}
        if path.suffix == ".gltf":
            buffer["uri"] = f"data:application/octet-stream;base64,{base64.b64encode(self.data).decode()}"
        text = json.dumps(self.json | {"buffers": [buffer]}).encode()
        if path.suffix == ".glb":
            chunks = (
                (b"JSON", text + b" " * (-len(text) % 4)),
                (b"BIN\0", self.data + bytes(-len(self.data) % 4)),
            )
            body = b"".join(struct.pack("<I", len(data)) + kind + data for kind, data in chunks)
            text = b"glTF" + struct.pack("<II", 2, 12 + len(body)) + body
        path.write_bytes(text)
        return str(path)

    @classmethod
    def read(cls, path):
        """A .gltf file with one buffer beside it, without its materials."""
        file = cls(**json.loads(path.read_text("utf-8")))
        file.data = (path.parent / file.json["buffers"][0]["uri"]).read_bytes()
        for mesh in file.json["meshes"]:
            for primitive in mesh["primitives"]:
                primitive.pop("material", None)
        return file

    def rows(self, index):
        accessor = self.json["accessors"][index]
        view, kind = (
            self.json["bufferViews"][accessor["bufferView"]],
            np.dtype({v: k for k, v in CODES.items()}[accessor["componentType"]]),
        )
        width = {v: k for k, v in TYPES.items()}[accessor["type"]]
        start, stride = (
            view.get("byteOffset", 0) + accessor.get("byteOffset", 0),
            view.get("byteStride", width * kind.itemsize),
        )
        return np.array(
            [np.frombuffer(self.data, kind, width, start + k * stride) for k in range(accessor["count"])],
            float,
        )

    def interpolate_as(self, way):
        """For a cubic spline, each key gets tangents that differ on its two sides."""
        for sampler in (each for clip in self.json["animations"] for each in clip["samplers"]):
            sampler["interpolation"] = way
            if way == "CUBICSPLINE":
                times, values = self.rows(sampler["input"])[:, 0], self.rows(sampler["output"])
                keys = values.reshape(len(times), -1)
                slopes = np.gradient(keys, times, axis=0)
                sampler["output"] = self.accessor(
                    np.stack([0.5 * slopes, keys, 1.5 * slopes], axis=1).reshape(-1, values.shape[1])
                )

    def _sampled(self, sampler, path, time):
        times, way = self.rows(sampler["input"])[:, 0], sampler.get("interpolation", "LINEAR")
        keys, time = self.rows(sampler["output"]).reshape(len(times), -1), np.clip(time, times[0], times[-1])
        k = min(np.searchsorted(times, time, "right"), len(times) - 1)
        if way == "STEP":
            return keys[np.searchsorted(times, time, "right") - 1]
        if way == "CUBICSPLINE":
            (_, first, leaving), (arriving, second, _) = keys[k - 1 : k + 1].reshape(2, 3, -1)
            return CubicHermiteSpline(times[k - 1 : k + 1], [first, second], [leaving, arriving])(time)
        if path == "rotation":
            return Slerp(times, Rotation.from_quat(keys))(time).as_quat()
        return np.array([np.interp(time, times, column) for column in keys.T])

    def posed(self, clip, time):
        """Every vertex, and each node's matrix."""
        nodes = [dict(node) for node in self.json["nodes"]]
        animation = next(each for each in self.json["animations"] if each["name"] == clip)
        for channel in animation["channels"]:
            path = channel["target"]["path"]
            nodes[channel["target"]["node"]][path] = self._sampled(
                animation["samplers"][channel["sampler"]], path, time
            )

        def world(index):
            node, own = nodes[index], np.eye(4)
            own[:3, :3] = Rotation.from_quat(node.get("rotation", [0, 0, 0, 1])).as_matrix() @ np.diag(
                node.get("scale", [1] * 3)
            )
            own[:3, 3] = node.get("translation", [0] * 3)
            parents = [k for k, other in enumerate(nodes) if index in other.get("children", ())]
            return world(parents[0]) @ own if parents else own

        matrices, found = np.array([world(k) for k in range(len(nodes))]), []
        for node, matrix in zip(nodes, matrices):
            for primitive in self.json["meshes"][node["mesh"]]["primitives"] if "mesh" in node else ():
                attributes = primitive["attributes"]
                points = self.rows(attributes["POSITION"])
                for weight, target in zip(node.get("weights", ()), primitive.get("targets", ())):
                    points += weight * self.rows(target["POSITION"])
                points = np.column_stack([points, np.ones(len(points))])
                if "skin" not in node:
                    found.append(points @ matrix.T)
                    continue
                skin = self.json["skins"][node["skin"]]
                joints = matrices[skin["joints"]] @ self.rows(skin["inverseBindMatrices"]).reshape(
                    -1, 4, 4
                ).transpose(0, 2, 1)
                pairs = zip(self.rows(attributes["JOINTS_0"]).astype(int), self.rows(attributes["WEIGHTS_0"]))
                found.append(
                    [
                        np.tensordot(weights, joints[used], 1) @ point
                        for (used, weights), point in zip(pairs, points)
                    ]
                )
        return np.vstack(found)[:, :3], matrices
