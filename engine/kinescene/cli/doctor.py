"""`kinescene doctor`."""

import importlib
import platform
from dataclasses import asdict
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from kinescene.bundled_files import gallery_moments
from kinescene.cli import options as shared
from kinescene.errors import BrokenInstall, KinesceneError, UsageError, quoted, suggest
from kinescene.gpu.context import NoOpenGL, current_device, has_display
from kinescene.gpu.contexts.adapters import adapters, weaker_gpu_warning
from kinescene.gpu.driver.limits import PROMISED_SAMPLERS, PROMISED_UNIFORM_COMPONENTS
from kinescene.measure.checkup import LONGEST_TRIAL, Trial, trials
from kinescene.measure.child import Child
from kinescene.output.files import replacing
from kinescene.output.report import as_rows, verdict, write_report
from kinescene.params.values import MAX_COUNT
from kinescene.runtime.backends import BACKENDS, choose_backend
from kinescene.runtime.playback import Playback, load

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

_SCENE, _STEPS = Path(__file__).with_name("self_test.yaml"), 20
_REPORT, _TIME_LIMIT = Path("kinescene-report"), "20:00"
# What every install has, and only some scenes import.
_IMPORTED_LATE = ("av", "mapbox_earcut", "pymunk", "pythonosc", "resvg_py", "scipy.spatial")
_TOLERANCE = 0.01  # Metres.
# In a picture of 160 × 90: a pixel's column and row, which of red, green and blue leads there, and what that is.
_PIXELS = ((4, 4, 2, "the background"), (80, 45, 0, "a lit solid"), (47, 49, 1, "sprites"))


def doctor(
    plugins: shared.Plugins = None,
    as_json: shared.Json = False,
    full: Annotated[
        bool, typer.Option("--full", help="Also check and time every gallery scene on each GL backend.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help=f"Where --full writes its report. Default: {_REPORT}.")
    ] = None,
    scene: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Limits --full to this gallery scene. Repeatable."),
    ] = None,
    time_limit: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help=f"Seconds or MM:SS, for all of --full's scenes. Default: {_TIME_LIMIT}."
        ),
    ] = None,
) -> None:
    """Say what this machine can do, and test its GPU. Paste the output into a bug report."""
    if not full and (out or scene or time_limit):
        raise UsageError("--out, --scene and --time-limit go with --full")
    for name in scene or ():
        if name not in gallery_moments():
            raise UsageError(f"--scene: the gallery has no {quoted(name)}{suggest(name, gallery_moments())}")
    seconds = shared.parse_seconds(time_limit or _TIME_LIMIT, "--time-limit")
    if full:
        _full(plugins, out or _REPORT, scene or list(gallery_moments()), seconds, as_json)
        return
    facts = _examined(plugins)
    shared.report(facts, _as_text(facts), as_json)
    if not facts["ok"]:
        raise typer.Exit(1)


def _full(plugins: list[Path] | None, out: Path, names: list[str], seconds: float, as_json: bool) -> None:
    with replacing(out / "report.md") as partial:  # A folder that cannot be written is better found now.
        partial.write_text("The check was stopped before it had examined this machine.\n", "utf-8")
    child = Child()  # The self-test may crash a driver too.
    try:
        facts = child.call(_examined, plugins).result(LONGEST_TRIAL)
    except (KinesceneError, TimeoutError) as error:
        facts = _versions() | {
            "self_test": {"all": {"error": f"FAILED, {str(error) or 'it hung'}"}},
            "ok": False,
        }
    finally:
        child.kill()
    text, done = _as_text(facts), list[Trial]()
    backends = [name for name in BACKENDS[:2] if facts.get("backends", {}).get(name, "ok") == "ok"]
    if not as_json:
        shared.report(facts, text + "\n", as_json)
    try:
        for trial in shared.progress(trials(names, backends, seconds), "Scenes", len(names) * len(backends)):
            done.append(trial)
            if not as_json:
                found = f"FAILED, {'; '.join(trial.faults)}" if trial.faults else "ok"
                shared.report(None, f"{trial.scene + ', ' + trial.backend:<24}{found}", as_json)
    finally:
        facts["ok"] &= len(done) == len(names) * len(backends) and not any(trial.faults for trial in done)
        write_report(out, facts, text, done)
    shared.report(facts | {"scenes": as_rows(done)}, f"\n{verdict(done)}. The report is in {out}", as_json)
    if not facts["ok"]:
        raise typer.Exit(1)


def _versions() -> dict[str, Any]:
    facts: dict[str, Any] = {"python": platform.python_version(), "system": platform.platform()}
    for package in ("kinescene", "arcade", "pyglet", "pymunk", "numpy", "av"):
        try:
            facts[package] = version(package)
        except PackageNotFoundError:
            facts[package] = "not installed"
    return facts


def _broken_packages() -> list[str]:
    found = []
    for module in _IMPORTED_LATE:
        try:
            importlib.import_module(module)
        except Exception as error:  # A package that is half installed can raise anything.
            found.append(f"{module} does not import ({type(error).__name__}: {error}); install it again")
    return found


def _examined(plugins: list[Path] | None) -> dict[str, Any]:
    facts = _versions() | {"display": has_display()}
    backends, limits, warnings, packages = dict.fromkeys(BACKENDS, "ok"), {}, [], _broken_packages()
    try:
        device = current_device()
    except NoOpenGL as error:
        facts |= {"opengl": str(error), "auto_backend": "cpu"}
        backends.update(compute="needs OpenGL 4.3", feedback="needs OpenGL 3.3")
    except BrokenInstall as error:
        facts |= {"opengl": "not tried, as a package is broken", "auto_backend": "none"}
        backends.update(compute="not tried", feedback="not tried")
        packages.append(" ".join(str(error).split()))
    else:
        facts |= _device_facts(device) | {"auto_backend": choose_backend("auto")[0]}
        limits, warnings = asdict(device.limits), _warnings(device)
        backends.update({name: device.refusal(name) or "ok" for name in BACKENDS[:2]})
    tests = {name: _self_test(name) for name in BACKENDS[:2] if backends[name] == "ok"}
    verdicts = [*backends.values(), *(found for results in tests.values() for found in results.values())]
    has_failed = any(each.startswith(("FAILED", "its self-test")) for each in verdicts)
    return facts | {
        "limits": limits,
        "backends": backends,
        "self_test": tests,
        "broken_packages": packages,
        "broken_plugins": shared.scene_loader(plugins=plugins).registry.broken,
        "warnings": warnings,
        "ok": bool(tests) and not (packages or has_failed),
    }


def _as_text(facts: dict[str, Any]) -> str:
    rows = [
        *((key, value) for key, value in facts.items() if key != "ok" and not isinstance(value, dict | list)),
        *((f"max {name}", f"{value:,}") for name, value in facts.get("limits", {}).items()),
        *((f"backend {name}", state) for name, state in facts.get("backends", {}).items()),
        *(
            (f"test {name}" * (not row), f"{what}: {found}")
            for name, results in facts["self_test"].items()
            for row, (what, found) in enumerate(results.items())
        ),
        *(("broken package", line) for line in facts.get("broken_packages", ())),
        ("broken plugins", len(facts.get("broken_plugins", ()))),
        *(("warning", warning) for warning in facts.get("warnings", ())),
    ]
    return "\n".join(
        f"{key.replace('_', ' '):<24}{('no', 'yes')[value] if isinstance(value, bool) else value}"
        for key, value in rows
    )


def _device_facts(device: "Device") -> dict[str, Any]:
    return {
        "opengl": "{}.{}".format(*device.version),
        "profile": "core" if device.is_core else "compatibility",
        "driver": device.driver,
        "vendor": device.vendor,
        "renderer": device.renderer,
        "software_renderer": device.is_software,
        "reports_resets": device.reports_resets,
        "transform_feedback": device.transform_feedback_works,
        "max_points": min(device.limits.points, MAX_COUNT),
    }


def _warnings(device: "Device") -> list[str]:
    found = [weaker_gpu_warning(device.renderer, adapters()), device.binaries.problem()]
    if device.is_software:
        found.append(
            "this is a software renderer, with no GPU; install your GPU's driver, or try `kinescene run --quality auto`"
        )
    if (
        device.limits.samplers < PROMISED_SAMPLERS
        or device.limits.uniform_components < PROMISED_UNIFORM_COMPONENTS
    ):
        found.append(
            "this driver gives fewer samplers or uniforms than OpenGL promises, so some scenes will not link"
        )
    return [warning for warning in found if warning]


def _played(backend: str) -> Playback:
    scene = load(_SCENE, backend=backend)
    scene.step(_STEPS)
    return scene


@cache
def _on_the_cpu() -> Playback:
    return _played("cpu")


def _self_test(backend: str) -> dict[str, str]:
    """Each effect's points against the cpu backend's, and a few pixels."""
    results = {}
    try:
        scene = _played(backend)
        for channel in (name for name in scene.channels if name.endswith(".position")):
            apart = np.abs(scene.read(channel) - _on_the_cpu().read(channel)).max()
            verdict = "ok" if apart < _TOLERANCE else "FAILED"
            results[channel.removesuffix(".position")] = f"{verdict}, {apart * 1000:.2f} mm from the CPU"
        picture = scene.picture((160, 90))[..., :3].astype(int)
        wrong = [what for x, y, part, what in _PIXELS if 2 * picture[y, x, part] - picture[y, x].sum() < 64]
        results["picture"] = f"FAILED, in {' and '.join(wrong)}" if wrong else "ok"
    except (KinesceneError, ValueError) as error:
        results["error"] = f"FAILED, {error}"
    return results
