"""The example game's Tiled map, its tiles and its sprites."""

import json

import numpy as np
from PIL import Image, ImageDraw, ImageFilter
from scipy import ndimage

TILE, COLUMNS, ROWS = 48, 100, 26
CORNERS = [(0, 0), (1, 0), (1, 1), (0, 1)]  # Tile k has rock at the corners whose bits are set in k.
MINES = [15, 21, 27, 29, 36, 43, 45, 52, 58, 64, 66, 73, 80, 86, 88, 93]


def middle(column):
    """The row that the tunnel runs along. It starts level."""
    along = np.maximum(column - 16, 0)
    return ROWS / 2 + 3.2 * np.sin(along / 7) * (1 - np.exp(-along / 6)) + 1.2 * (1 - np.cos(along / 3.1))


def rock(seed, width):
    """Whether each corner of the grid is in rock."""
    rows, columns = np.mgrid[: ROWS + 1, : COLUMNS + 1]
    bumps = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=rows.shape), 1.2)
    off_course = np.abs(rows - middle(columns))
    solid = off_course > np.maximum(width + 1.5 * bumps / bumps.std(), 1.6)
    return solid | (np.minimum(columns, COLUMNS - columns) < 3 + off_course**2 / 7)


def tile_numbers(solid):
    return sum(solid[y : y + ROWS, x : x + COLUMNS] * 2**bit for bit, (x, y) in enumerate(CORNERS))


def facets():
    """Flat stones with dark cracks between, which repeat from tile to tile."""
    random, pixels = np.random.default_rng(5), np.mgrid[:TILE, :TILE].transpose(1, 2, 0)
    offsets = (pixels[:, :, None] - random.uniform(0, TILE, (5, 2)) + TILE / 2) % TILE - TILE / 2
    distances = np.linalg.norm(offsets, axis=3)
    nearest = np.sort(distances, axis=2)
    cracks = np.clip((nearest[..., 1] - nearest[..., 0]) / 2.5, 0, 1)
    return random.uniform(0.85, 1.1, 5)[distances.argmin(axis=2)] * (0.78 + 0.22 * cracks)


def tile(number, stones, fine=4):
    """Drawn with a border, as if its edges ran straight on, so that the rim meets the next tile's."""
    x, y = (np.mgrid[-TILE * fine : 2 * TILE * fine, -TILE * fine : 2 * TILE * fine][::-1] + 0.5) / (
        TILE * fine
    )
    solid = [bool(number >> bit & 1) for bit in range(4)]
    near = [(x if cx == 0 else 1 - x) + (y if cy == 0 else 1 - y) < 0.5 for cx, cy in CORNERS]
    halves = {3: y < 0.5, 6: x > 0.5, 12: y > 0.5, 9: x < 0.5}
    if sum(solid) == 1:
        inside = near[solid.index(True)]
    else:
        inside = halves.get(
            number, ~np.any([x > 9, *(cut for cut, has in zip(near, solid) if not has)], axis=0)
        )
    depth = np.full(x.shape, 99.0) if number == 15 else ndimage.distance_transform_edt(inside) / fine
    rim = np.exp(-depth / 1.6)[..., None] * (60, 190, 190) + np.exp(-depth / 6)[..., None] * (8, 42, 62)
    rim, cover = (
        each[TILE * fine : -TILE * fine, TILE * fine : -TILE * fine]
        .reshape(TILE, fine, TILE, fine, -1)
        .mean((1, 3))
        for each in (rim, inside * float(number > 0))
    )
    return (
        np.dstack([stones[..., None] * (27, 33, 58) + rim, 255 * (cover > 0.3)]).clip(0, 255).astype(np.uint8)
    )


def sprite(size, shapes, fine=4):
    """Glowing outlines. Each shape is its corners, from -1 to 1, a fill and a line colour."""
    picture = Image.new("RGBA", (size * fine,) * 2, (*shapes[0][2], 0))
    pen = ImageDraw.Draw(picture)
    for corners, fill, line in shapes:
        points = [((1 + 0.8 * x) * size * fine / 2, (1 - 0.8 * y) * size * fine / 2) for x, y in corners]
        pen.polygon(points, fill, line, round(1.5 * fine))
    glow = Image.new("RGBA", picture.size, (*shapes[0][2], 0))
    glow.putalpha(picture.getchannel("A").filter(ImageFilter.GaussianBlur(2 * fine)).point(lambda a: a * 0.7))
    return Image.alpha_composite(glow, picture).resize((size, size), Image.Resampling.LANCZOS)


def star(points, outer, inner):
    angles, radii = np.arange(2 * points) * np.pi / points, np.tile([outer, inner], points)
    return np.column_stack([np.cos(angles), np.sin(angles)]) * radii[:, None]


def tiled_map():
    front, back = tile_numbers(rock(3, 3.6)), tile_numbers(rock(8, 2.2))
    is_wall = ndimage.binary_dilation(front < 15, np.ones((3, 3)))
    grids = {"Far": back, "Rock": front * ~is_wall, "Walls": front * is_wall}
    place = {"x": 0, "y": 0, "opacity": 1, "visible": True}
    size = {"width": COLUMNS, "height": ROWS}
    layers = [
        {
            "type": "tilelayer",
            "name": name,
            **place,
            **size,
            "data": np.where(grid, grid + 1, 0).ravel().tolist(),
        }
        for name, grid in grids.items()
    ]
    spot = {"point": True, "name": "", "type": "", "width": 0, "height": 0, "rotation": 0, "visible": True}
    mines = [
        spot | {"id": k, "x": x * TILE, "y": round(middle(x) * TILE)} for k, x in enumerate(MINES, start=1)
    ]
    layers.append({"type": "objectgroup", "name": "Mines", **place, "draworder": "index", "objects": mines})
    tiles = {"tilewidth": TILE, "tileheight": TILE}
    sheet = {"image": "tiles.png", "imagewidth": 16 * TILE, "imageheight": TILE, "margin": 0, "spacing": 0}
    return {
        **{"type": "map", "version": "1.10", "tiledversion": "1.10.2", "infinite": False, **size, **tiles},
        **{"orientation": "orthogonal", "renderorder": "right-down"},
        **{"nextlayerid": len(layers) + 1, "nextobjectid": len(mines) + 1},
        "tilesets": [{"firstgid": 1, "name": "rock", "columns": 16, "tilecount": 16, **tiles, **sheet}],
        "layers": [layer | {"id": k} for k, layer in enumerate(layers, start=1)],
    }


def make(folder):
    stones = facets()
    Image.fromarray(np.hstack([tile(number, stones) for number in range(16)])).save(folder / "tiles.png")
    hull = [
        (0, 1),
        (0.3, 0.1),
        (0.85, -0.75),
        (0.25, -0.5),
        (0, -0.7),
        (-0.25, -0.5),
        (-0.85, -0.75),
        (-0.3, 0.1),
    ]
    canopy = [(0, 0.45), (0.16, -0.1), (0, -0.3), (-0.16, -0.1)]
    sprite(56, [(hull, (38, 56, 96), (215, 240, 255)), (canopy, (120, 235, 255), (120, 235, 255))]).save(
        folder / "ship.png"
    )
    sprite(
        56, [(star(8, 1, 0.58), (70, 70, 70), (255, 255, 255)), (star(8, 0.28, 0.28), "white", "white")]
    ).save(folder / "mine.png")
    (folder / "cavern.tmj").write_text(json.dumps(tiled_map(), separators=(",", ":")) + "\n")
