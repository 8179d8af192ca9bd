"""Flipbooks, skies, a forest floor and a landscape, all from noise."""

import av
import numpy as np
from PIL import Image, ImageColor
from scipy import ndimage


def noise(seed, *places, octaves=4):
    """From about -1 to 1. It repeats every 16 along each axis."""
    lattice = np.random.default_rng(seed).uniform(-1, 1, (16,) * len(places))
    places = np.array(np.broadcast_arrays(*places), float)
    return (
        sum(
            ndimage.map_coordinates(lattice, places * 2**k + 3 * k, order=3, mode="grid-wrap") / 2**k
            for k in range(octaves)
        )
        / 1.3
    )


def ramp(values, stops):
    colors = np.array([ImageColor.getrgb(color) for color in stops.values()]) / 255
    return np.stack([np.interp(values, list(stops), part) for part in colors.T], axis=-1)


def smooth(low, high, values):
    u = np.clip((values - low) / (high - low), 0, 1)
    return u * u * (3 - 2 * u)


def picture(values):
    return Image.fromarray((np.clip(values, 0, 1) * 255 + 0.5).astype(np.uint8))


def flipbook(frame, grid, side):
    """`frame` takes x and y from -1 to 1, and the share of life."""
    y, x = np.mgrid[1 : -1 : side * 1j, -1 : 1 : side * 1j]
    frames = [frame(x, y, life) for life in np.linspace(0, 1, grid * grid)]
    return picture(np.vstack([np.hstack(frames[row * grid : (row + 1) * grid]) for row in range(grid)]))


def flame(x, y, life):
    """A tongue that rises, wavers and burns away."""
    rise, flow = (y + 1) / 2, y * 1.5 - 3.5 * life
    bent = x + 0.42 * rise * noise(1, x * 1.6, flow, life * 2, octaves=3)
    width = 0.62 * np.sqrt(np.clip(rise * 4, 0, 1)) * (1.02 - rise) ** 0.8
    heat = 1 - np.abs(bent) / (width + 1e-3) + 0.5 * noise(2, bent * 3.5, flow * 1.2, life * 3) * (0.4 + rise)
    heat = (heat - 1.1 * life**2 - 0.25 * rise) * smooth(0, 0.2, rise) * smooth(1, 0.85, rise)
    color = ramp(heat, {0: "#d42800", 0.3: "#ff6410", 0.65: "#ffa436", 1: "#ffe2a0"})
    return np.dstack([color, smooth(0.02, 0.2, heat) * (0.45 + 0.55 * smooth(0.1, 0.8, heat))])


def puff(x, y, life):
    billows = noise(3, x * 2.2, y * 2.2 - life, life * 2.5)
    above = noise(3, x * 2.2 + 0.1, y * 2.2 - life + 0.2, life * 2.5)
    radius = np.hypot(x, y)
    density = smooth(0.05 + 0.4 * life, 1.1, 1 - radius + 0.42 * billows) * smooth(1, 0.7, radius)
    return np.dstack([np.clip(0.8 + 0.45 * (billows - above), 0, 1)] * 3 + [density])


def directions(width):
    """Longitude in turns, and the sine of the height, for each pixel of a panorama."""
    rows, columns = np.mgrid[: width // 2, :width] + 0.5
    return columns / width, np.cos(rows / (width // 2) * np.pi)


def night():
    around, up = directions(3072)
    random = np.random.default_rng(5)
    band = np.exp(-(((up - 0.75 * np.sin((around - 0.46) * 2 * np.pi)) / 0.13) ** 2))
    dust = band * (0.55 + 0.45 * noise(6, around * 48, up * 12))
    stars = (random.random(up.shape) < 0.003 * (1 + 3 * band) * np.sqrt(1 - up**2)) * random.random(
        up.shape
    ) ** 5
    sky = ramp(up, {-0.05: "#0a0d16", 0: "#23305a", 0.12: "#141c40", 0.5: "#080b20", 1: "#050716"})
    return picture(
        sky
        + ((dust[..., None] * (0.09, 0.08, 0.14)) + stars[..., None] * (0.9, 0.95, 1))
        * smooth(0, 0.12, up)[..., None]
    )


def dusk():
    """In linear light, with a low sun at the middle."""
    around, up = directions(512)
    level = np.sqrt(1 - up**2)
    nearness = level * np.cos((around - 0.5) * 2 * np.pi) * 0.99 + up * 0.14
    sky = (
        ramp(
            up,
            {
                -0.3: "#6a4638",
                -0.02: "#c98a68",
                0.03: "#e8a878",
                0.18: "#b88a8c",
                0.5: "#66709e",
                1: "#465a92",
            },
        )
        ** 2.2
    )
    sky *= 1 + 0.25 * noise(7, around * 16, up * 14)[..., None] * smooth(0.03, 0.2, up)[..., None]
    return sky + (0.7 * np.exp(9 * (nearness - 1)) + 5 * np.exp(260 * (nearness - 1)))[..., None] * (
        1,
        0.56,
        0.2,
    )


def save_radiance(path, light):
    codec = av.CodecContext.create("hdr", "w")
    codec.height, codec.width, codec.pix_fmt = *light.shape[:2], "gbrpf32le"
    path.write_bytes(bytes(codec.encode(av.VideoFrame.from_ndarray(light.astype("f4"), "gbrpf32le"))[0]))


def soil():
    y, x = np.mgrid[:512, :512] / 32
    patches = ramp(noise(8, x, y, octaves=3), {-0.7: "#453426", 0.1: "#54402c", 0.8: "#4e4a2a"})
    return picture(patches * (1 + 0.22 * noise(9, x * 5, y * 5, octaves=3))[..., None])


def landscape():
    """Mountains at sunset, over a lake."""
    y, x = np.mgrid[1:0:750j, 0:1.6:1200j]
    shore = 0.3
    depth = np.maximum(shore - y, 0)
    ripples = noise(10, x * 5, np.log(depth + 0.03) * 26, octaves=2) * depth
    x, y = x + 0.16 * ripples, shore + np.abs(y - shore) * np.where(depth > 0, 1.5, 1) + 0.1 * ripples
    color = ramp(y, {0.35: "#ffe08a", 0.55: "#ff8f4a", 0.72: "#e2457a", 0.88: "#6a2f9a", 1: "#2c2a80"})
    sun = np.hypot(x - 1.02, y - 0.6)[..., None]
    color += np.exp(-sun * 5) * (0.3, 0.3, 0.1)

    def over(paint, cover):
        color[:] += (paint - color) * np.atleast_3d(cover)

    over(np.array([1, 0.97, 0.8]), smooth(0.088, 0.084, sun))
    clouds = noise(11, x * 2.2, y * 17) * smooth(0.6, 0.75, y)
    over(ramp(clouds, {0.2: "#ffb68a", 0.7: "#a8407e"}), 0.85 * smooth(0.2, 0.36, clouds))
    ranges = [
        (0.6, 0.2, "#b04a8c", "#ff9a6a"),
        (0.5, 0.15, "#6c3586", "#e0648a"),
        (0.41, 0.09, "#34286e", "#86469a"),
        (0.335, 0.04, "#12204a", "#1c3a66"),
    ]
    for k, (height, swing, top, foot) in enumerate(ranges):
        ridge = (
            height
            + swing * (0.25 - np.abs(noise(20 + k, x * (1.7 + k), octaves=6)))
            + 0.1 * (np.abs(x - 1.02) - 0.35) * swing / 0.2
        )
        ridge += (k == 3) * 0.022 * np.abs(x * 90 % 2 - 1) * (1 + noise(30, x * 30, octaves=1))
        over(ramp(ridge - y, {0: top, 0.17: foot}), smooth(-0.001, 0.001, ridge - y))
    over(np.array([0.05, 0.3, 0.5]), (depth > 0) * (0.12 + 1.1 * depth))
    return picture(color)


def make(folder):
    flipbook(flame, 6, 128).save(folder / "flames.png", optimize=True)
    flipbook(puff, 4, 96).save(folder / "smoke.png", optimize=True)
    night().save(folder / "night.jpg", quality=92)
    save_radiance(folder / "dusk.hdr", dusk())
    soil().save(folder / "soil.jpg", quality=85)
    landscape().save(folder / "landscape.jpg", quality=92)
