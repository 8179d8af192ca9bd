"""`kinescene render`."""

import re
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import typer

from kinescene.cli import options as shared
from kinescene.errors import UsageError, suggest
from kinescene.output.cut import Cut, turns_of
from kinescene.output.film import DEFAULT_FPS, Film, Format, Shot
from kinescene.output.stills import save_still
from kinescene.output.video import FASTEST_GIF, VIDEO_SUFFIXES, frame_sink
from kinescene.runtime.scene_loader import SceneLoader, find_scene
from kinescene.scene.description import Scene

_STILLS = (".png", ".exr")
# The depths that each kind of output takes, its usual one first.
_DEPTHS = {"": ("8", "16", "half"), ".png": ("8", "16"), ".exr": ("half",), ".mov": ("16",)}
_KINDS = "a .png, .exr, .mp4, .mov, .webm or .gif file, or a folder"


def _parse_rate(text: str) -> float:
    try:
        fps = float(Fraction(text)) if "/" in str(text) else float(text)
    except (ValueError, ArithmeticError):
        fps = 0
    if not 1 <= fps <= 1000:
        raise UsageError(
            f"--fps must be from 1 to 1000, as a number or a ratio such as 24000/1001, not {text}"
        )
    return fps


def _seconds(help: str) -> Any:
    return typer.Option(metavar="SECONDS", help=help)


@shared.with_loader
def render(
    loader: SceneLoader,
    scene: Annotated[
        str, typer.Argument(metavar="SCENE", help="A scene or playlist file, or a gallery name.")
    ],
    out: Annotated[Path, typer.Option(help=f"{_KINDS.capitalize()} for numbered pictures.")],
    time: Annotated[str | None, _seconds("For one picture: the moment to show (0).")] = None,
    duration: Annotated[str | None, _seconds("The default is the rest of the scene's length.")] = None,
    start: Annotated[str, _seconds("Simulate this long before the first frame.")] = "0",
    frames: Annotated[str | None, typer.Option(metavar="A:B", help="Just frames A to B - 1.")] = None,
    frame_rate: Annotated[
        float,
        typer.Option(
            "--fps", parser=_parse_rate, metavar="RATE", help="Frames a second, such as 24 or 24000/1001."
        ),
    ] = DEFAULT_FPS,
    loop: Annotated[bool, typer.Option("--loop", help="Fade the end into the beginning.")] = False,
    shutter: Annotated[
        str, typer.Option(help="Motion blur: a share of the frame such as 0.5, or 180deg, or 1/48s.")
    ] = "0",
    samples: Annotated[
        int | None,
        typer.Option(
            min=2,
            max=1024,
            callback=shared.only_if_given,
            help="Pictures for each frame, which soften shadows, reflections, depth of field and a --shutter's blur.",
        ),
    ] = Format.samples,
    supersample: Annotated[
        int, typer.Option(min=1, max=8, help="Draw this many times as wide and high, for smooth edges.")
    ] = 1,
    depth: Annotated[str | None, typer.Option(help="Of pictures: 8 or 16 for PNG, or half for EXR.")] = None,
    transparent: Annotated[
        bool, typer.Option("--transparent", help="No background. Not for MP4 or GIF.")
    ] = False,
    size: shared.Size = shared.DEFAULT_SIZE,
    jobs: Annotated[
        int, typer.Option(min=1, max=256, help="Share the frames among this many processes.")
    ] = 1,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Or among the workers of this Dask scheduler.")
    ] = None,
    performance: shared.PerformanceFile = None,
    as_json: shared.Json = False,
) -> None:
    """Render a scene or a playlist offscreen."""
    suffix = "" if out.is_dir() else out.suffix.lower()
    if suffix not in ("", *_STILLS, *VIDEO_SUFFIXES):
        raise UsageError(f"--out {out}: expected {_KINDS}")
    if (duration or frames) if suffix in _STILLS else time:
        raise UsageError(
            f"a {suffix if suffix in _STILLS else '.png'} takes --time; a video or a folder takes --duration or --frames"
        )
    if suffix in _STILLS and (loop or cluster or jobs > 1):
        raise UsageError("--loop, --jobs and --cluster are for a video or a folder")
    if cluster and jobs > 1:
        raise UsageError("give --jobs or --cluster, not both")
    if transparent and suffix in (".mp4", ".gif"):
        raise UsageError(f"{suffix} has no transparency; use .png, .exr, .mov, .webm or a folder")
    fps, moment = _rate_for(suffix, frame_rate), shared.parse_seconds(time or "0", "--time")
    form = Format(
        shared.parse_size(size),
        fps,
        transparent,
        _depth_for(suffix, depth),
        supersample,
        _share_open(shutter, fps),
        samples or Format.samples,
        is_sampled=samples is not None,
    )
    loader = loader.replaying(performance) if performance else loader
    scenes, cut, length = _read(loader, scene, shared.parse_seconds(start, "--start"))
    if suffix in _STILLS:
        with closing(_film(loader, scenes, replace(form, cut=cut))) as film:
            save_still(film.shoot(moment * fps).pixels, out, transparent=transparent)
        backend, count = film.first.backend, 1
    else:
        if length == 0 and not (duration or frames):
            raise UsageError(f"--start {start} is at or past the end; give a --duration to go on beyond it")
        if loop:  # With --frames, --duration gives the length of the whole loop.
            cut, length = _looped(cut, duration, length, fps)
        numbers, form = (
            _frame_numbers(frames, None if loop and frames else duration, length, fps),
            replace(form, cut=cut),
        )
        if frames and length and numbers.stop > (whole := round((cut.loop or length) * fps)):
            shared.say(f"--frames {frames} goes on past the end, as the whole is {whole} frames")
        has_sound, count = any(each.has_sound for each in scenes), len(numbers)
        making = (
            _shared_out(loader, scenes, form, numbers, out, cluster or jobs)
            if cluster or jobs > 1
            else _alone(loader, scenes, form, numbers)
        )
        with (
            making as (backend, shots),
            frame_sink(out, form.size, fps, sound=has_sound, transparent=transparent) as add,
        ):
            for number, shot in zip(numbers, shots):
                add(number, *shot)
        if not (suffix or frames):
            _warn_of_other_frames(out, numbers)
    shared.report({"out": str(out), "backend": backend, "frames": count}, str(out), as_json)


def _read(loader: SceneLoader, name: str, start: float) -> tuple[list[Scene], Cut, float | None]:
    """The scenes, how they are cut, and the seconds that are left after the start."""
    if found := loader.read_playlist(path := find_scene(name)):
        if loader.performance:
            raise UsageError("--performance is of one scene, and not of a playlist")
        turns, whole = turns_of(found[0], scenes := loader.read_all(found[1]))
        return scenes, Cut(turns, start), max(whole - start, 0)
    scene = loader.read(path)
    length = loader.performance.seconds if loader.performance else scene.length
    return [scene], Cut(start=start), length and max(length - start, 0)


def _film(loader: SceneLoader, scenes: list[Scene], form: Format) -> Film:
    shared.say_backend((film := Film(scenes, loader.start, form)).first)
    return film


@contextmanager
def _alone(
    loader: SceneLoader, scenes: list[Scene], form: Format, numbers: range
) -> Iterator[tuple[str, Iterable[Shot]]]:
    with closing(_film(loader, scenes, form)) as film, film.device.in_use():
        yield film.first.backend, map(film.shoot, shared.progress(numbers, "Rendering"))


@contextmanager
def _shared_out(
    loader: SceneLoader, scenes: list[Scene], form: Format, numbers: range, out: Path, workers: str | int
) -> Iterator[tuple[str, Iterable[Shot]]]:
    from kinescene.output.farm.crews import Cluster, Processes
    from kinescene.output.farm.dealer import Dealer, Store
    from kinescene.output.farm.order import Order

    store = Store(out, order := Order.of(loader, scenes, form))
    with closing(
        Cluster(workers) if isinstance(workers, str) else Processes(min(workers, len(numbers)))
    ) as crew:
        dealer = Dealer(crew, order, store, numbers, shared.say)
        if done := len(numbers) - len(dealer.left):
            shared.say(f"going on from {done} frames that are done")
        for _ in shared.progress(dealer.run(), "Rendering", len(dealer.left)):
            pass
    shared.say(f"backend: {store.kind}")
    yield store.kind.split()[0], map(store.get, shared.progress(numbers, "Joining"))
    store.remove()


def _looped(cut: Cut, duration: str | None, length: float | None, fps: float) -> tuple[Cut, float | None]:
    """The cut of a loop, and what is then left of the scene. Its end fades into what comes before its start."""
    if length and not duration:
        whole = cut.start + length
        length = whole - max(cut.start, replace(cut, loop=whole * 2 / 3).loop_fade)
    cut = replace(cut, loop=len(_frame_numbers(None, duration, length, fps)) / fps)
    if cut.start < cut.loop_fade:
        shared.say(
            f"the loop starts at {cut.loop_fade:.3g} s, as its end fades into what comes before its start"
        )
    return cut, length


def _warn_of_other_frames(folder: Path, numbers: range) -> None:
    found = (re.fullmatch(r"frame_([0-9]+)\.(png|exr)", path.name) for path in folder.iterdir())
    if others := sum(int(match[1]) not in numbers for match in found if match):
        shared.say(f"{folder} also holds {others} frames of an earlier render, which were left as they are")


def _rate_for(suffix: str, fps: float) -> float:
    if suffix == ".gif" and fps > FASTEST_GIF:
        shared.say(f"browsers play a GIF at no more than {FASTEST_GIF} fps, so this one has {FASTEST_GIF}")
        return FASTEST_GIF
    return fps


def _depth_for(suffix: str, depth: str | None) -> Any:
    if depth and depth not in _DEPTHS.get(suffix, ("8",)):
        raise UsageError(
            f"--depth {depth} is not for {suffix or 'a folder'}{suggest('', _DEPTHS.get(suffix, ('8',)))}"
        )
    return depth or _DEPTHS.get(suffix, ("8",))[0]


def _share_open(shutter: str, fps: float) -> float:
    match = re.fullmatch(r"([0-9]*\.?[0-9]+)(?:/([1-9][0-9]*))? ?(deg|°|s|)", shutter.strip())
    share = match and float(match[1]) / int(match[2] or 1) * {"": 1, "s": fps}.get(match[3], 1 / 360)
    if share is None or share > 1 + 1e-9:
        raise UsageError(
            f"--shutter {shutter}: expected up to one frame, as a share such as 0.5, an angle such as 180deg, or a time such as 1/48s"
        )
    return min(share, 1.0)


def _frame_numbers(frames: str | None, duration: str | None, length: float | None, fps: float) -> range:
    if frames and duration:
        raise UsageError("give --duration or --frames, not both")
    if frames:
        match = re.fullmatch(r"([0-9]{1,12}):([0-9]{1,12})", frames)
        if not match or int(match[1]) >= int(match[2]):
            raise UsageError(f"--frames {frames}: expected A:B with A below B, as in 0:300")
        return range(int(match[1]), int(match[2]))
    seconds = shared.parse_seconds(duration, "--duration") if duration else length
    if not seconds:
        raise UsageError("say how much to render: --duration SECONDS, above 0, or --frames A:B")
    return range(max(round(seconds * fps), 1))
