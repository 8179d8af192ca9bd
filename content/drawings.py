"""The flat shapes that the product shot extrudes."""


def svg(width, height, shapes):
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}">\n{shapes}\n</svg>\n'


def flask():
    return svg(
        80, 100, '<path d="M14 0H66Q80 0 80 14L76 88Q75.4 100 64 100H16Q4.6 100 4 88L0 14Q0 0 14 0Z"/>'
    )


def mark():
    """A ball that bounces, in a ring."""
    arc = [(24, 63, 4), (31, 48, 6), (44, 36, 8.5), (66, 43, 13)]
    balls = "".join(f'<circle cx="{x}" cy="{y + 4}" r="{radius}"/>' for x, y, radius in arc)
    return svg(
        100, 100, f'<circle cx="50" cy="50" r="45" fill="none" stroke="black" stroke-width="8"/>{balls}'
    )


def make(folder):
    for drawing in (flask, mark):
        (folder / f"{drawing.__name__}.svg").write_text(drawing(), "utf-8")
