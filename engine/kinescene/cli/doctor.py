"""`kinescene doctor`."""

import platform
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from kinescene.cli import options as shared
from kinescene.errors import KinesceneError
from kinescene.gpu.adapters import adapters, weaker_gpu_warning
from kinescene.gpu.context import NoOpenGL, current_device, has_display
from kinescene.gpu.limits import PROMISED_SAMPLERS, PROMISED_UNIFORM_COMPONENTS
from kinescene.params.values import MAX_COUNT
from kinescene.runtime.backends import BACKENDS, choose_backend
from kinescene.runtime.playback import Playback, load

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

_SCENE, _STEPS = Path(__file__).with_name("self_test.yaml"), 20
_TOLERANCE = 0.01  # Metres.
# In a picture of 160 × 90: a pixel's column and row, which of red, green and blue leads there, and what that is.
_PIXELS = ((4, 4, 2, "the background"), (80, 45, 0, "a lit solid"), (47, 49, 1, "sprites"))


def doctor(plugins: shared.Plugins = None, as_json: shared.Json = False) -> None:
    """Say what this machine can do, and test its GPU. Paste the output into a bug report."""
    facts: dict[str, Any] = {"python": platform.python_version(), "system": platform.platform()}
    facts |= {package: version(package) for package in ("kinescene", "arcade", "pyglet", "pymunk", "numpy")}
    facts["display"] = has_display()
    backends, limits, warnings = dict.fromkeys(BACKENDS, "ok"), {}, []
    try:
        device = current_device()
    except NoOpenGL as error:
        facts["opengl"] = str(error)
        backends.update(compute="needs OpenGL 4.3", feedback="needs OpenGL 3.3")
    else:
        facts |= _device_facts(device)
        limits, warnings = asdict(device.limits), _warnings(device)
        backends.update({name: device.refusal(name) or "ok" for name in BACKENDS[:2]})
    facts["auto_backend"] = choose_backend("auto")[0]
    tests = {name: _self_test(name) for name in BACKENDS[:2] if backends[name] == "ok"}
    broken = shared.scene_loader(plugins=plugins).registry.broken
    rows = [
        *facts.items(),
        *((f"max {name}", f"{value:,}") for name, value in limits.items()),
        *((f"backend {name}", state) for name, state in backends.items()),
        *(
            (f"test {name}", f"{what}: {found}")
            for name, results in tests.items()
            for what, found in results.items()
        ),
        ("broken plugins", len(broken)),
        *(("warning", warning) for warning in warnings),
    ]
    text = "\n".join(
        f"{key.replace('_', ' '):<24}{('no', 'yes')[value] if isinstance(value, bool) else value}"
        for key, value in rows
    )
    more = {
        "limits": limits,
        "backends": backends,
        "self_test": tests,
        "broken_plugins": broken,
        "warnings": warnings,
    }
    shared.report(facts | more, text, as_json)


def _device_facts(device: "Device") -> dict[str, Any]:
    return {
        "opengl": "{}.{}".format(*device.version),
        "driver": device.driver,
        "vendor": device.vendor,
        "renderer": device.renderer,
        "software_renderer": device.is_software,
        "reports_resets": device.reports_resets,
        "transform_feedback": device.transform_feedback_works,
        "max_points": min(device.limits.points, MAX_COUNT),
    }


def _warnings(device: "Device") -> list[str]:
    found = [weaker_gpu_warning(device.renderer, adapters())]
    if device.is_software:
        found.append(
            "this is a software renderer, with no GPU; install your GPU's driver, or try --quality auto"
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
