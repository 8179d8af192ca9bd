"""The built-in panoramas. Each shows a white floor at about its own colour, except the night."""

import numpy as np

from paintings import noise, save_radiance, smooth

WIDTH = 1024


def ways():
    """The way to each pixel, top row first. The middle lies along -z."""
    up, around = np.meshgrid(
        (0.5 - (np.arange(WIDTH // 2) + 0.5) / (WIDTH // 2)) * np.pi,
        ((np.arange(WIDTH) + 0.5) / WIDTH - 0.5) * 2 * np.pi,
        indexing="ij",
    )
    return np.dstack([np.sin(around) * np.cos(up), np.sin(up), -np.cos(around) * np.cos(up)])


def unit(way):
    return np.divide(way, np.linalg.norm(way))


def mixed(one, other, share):
    return np.add(one, np.subtract(other, one) * share[..., None])


def softbox(toward, width, height):
    """A panel a metre away, which is a little brighter in its middle."""
    way, toward = ways(), unit(toward)
    right = unit(np.cross(toward, (0, 1, 0)))
    ahead = np.maximum(way @ toward, 1e-6)
    x, y = (
        np.abs(way @ right) / ahead / (width / 2),
        np.abs(way @ np.cross(right, toward)) / ahead / (height / 2),
    )
    return (smooth(1, 0.9, x) * smooth(1, 0.9, y) * (1 - 0.25 * np.minimum(x * x + y * y, 2)))[..., None]


def studio():
    """A grey room, with a key light on the left, two strips, a light overhead and a card behind the camera."""
    rise = ways()[..., 1]
    room = mixed((0.2, 0.2, 0.205), (0.07, 0.072, 0.08), smooth(-0.25, 0.35, rise))
    return (
        room
        + softbox((-0.75, 0.55, 0.6), 0.8, 0.7) * (7, 6.7, 6.3)
        + softbox((1, 0.25, 0.15), 0.22, 1.2) * (6, 6.3, 6.8)
        + softbox((-0.85, 0.25, -0.55), 0.14, 1.1) * 7
        + softbox((0.05, 1, -0.25), 0.9, 0.45) * 3.5
        + softbox((0.3, 0.1, 1), 1.3, 0.8) * 0.9
    )


def outdoors(zenith, horizon, ground, sun, glow, disc, cloud):
    """A sky with clouds over a hilly horizon. `glow` and `disc` are the light round the sun and in it."""
    way = ways()
    rise, nearness = way[..., 1], way @ unit(sun)
    sky = (
        mixed(horizon, zenith, 1 - (1 - np.clip(rise, 0, 1)) ** 3.5)
        + np.exp(6 * (nearness - 1))[..., None] * glow
    )
    overhead = way[..., ::2] / (np.abs(rise)[..., None] + 0.12)
    cover = smooth(0.05, 0.55, noise(40, overhead[..., 0] * 1.3 + 20, overhead[..., 1] * 1.3 + 20, octaves=6))
    lit = np.multiply(cloud, 0.7 + 0.9 * np.exp(3 * (nearness - 1))[..., None])
    sky = (
        mixed(sky, lit, 0.85 * cover * smooth(0.01, 0.15, rise))
        + np.exp(1100 * (nearness - 1))[..., None] * disc
    )
    ridge = 0.025 + 0.03 * noise(41, way[..., 0] * 3 + 9, way[..., 2] * 3 + 9, octaves=5)
    land = mixed(ground, np.multiply(horizon, 0.45), np.exp(14 * np.minimum(rise, 0)))
    return mixed(land, sky, smooth(-0.007, 0.007, rise - ridge))


def daylight():
    return outdoors(
        (0.13, 0.28, 0.7),
        (0.72, 0.82, 0.95),
        (0.17, 0.17, 0.12),
        (0.5, 0.8, 0.55),
        (0.5, 0.45, 0.35),
        (260, 240, 205),
        (0.95, 0.96, 1),
    )


def sunset():
    return outdoors(
        (0.17, 0.24, 0.55),
        (1, 0.52, 0.33),
        (0.08, 0.06, 0.06),
        (-0.6, 0.12, -0.8),
        (2.2, 0.9, 0.25),
        (260, 120, 35),
        (0.95, 0.5, 0.45),
    )


def night():
    sky = outdoors(
        (0.004, 0.008, 0.025),
        (0.025, 0.035, 0.07),
        (0.003, 0.004, 0.006),
        (0.45, 0.5, -0.75),
        (0.015, 0.02, 0.035),
        (9, 10, 12),
        (0.025, 0.03, 0.05),
    )
    chances, rise = np.random.default_rng(5).random(sky.shape[:2]), ways()[..., 1]
    stars = np.maximum(chances - 1 + 0.004 * np.sqrt(1 - rise**2), 0) ** 2 * 12_000 * smooth(0.08, 0.3, rise)
    return sky + stars[..., None]


def make(folder):
    (folder / "panoramas").mkdir(exist_ok=True)
    for painter in (studio, daylight, sunset, night):
        save_radiance(folder / f"panoramas/{painter.__name__}.hdr", painter())
