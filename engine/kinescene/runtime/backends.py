"""Choose the backend that a scene runs on."""

from typing import TYPE_CHECKING

from kinescene.errors import KinesceneError, UsageError, suggest
from kinescene.gpu.context import NoOpenGL, current_device

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

BACKENDS = ("compute", "feedback", "cpu")


def choose_backend(wanted: str) -> tuple[str, "Device | None"]:
    """The backend and the device that it simulates on. One asked for by name is never swapped."""
    if wanted not in ("auto", *BACKENDS):
        raise UsageError(f"unknown backend '{wanted}'{suggest(wanted, ('auto', *BACKENDS))}")
    if wanted == "cpu":
        return "cpu", None
    try:
        device = current_device()
    except NoOpenGL:
        if wanted == "auto":
            return "cpu", None
        raise
    if wanted == "auto":
        return next(((name, device) for name in BACKENDS[:2] if not device.refusal(name)), ("cpu", None))
    if reason := device.refusal(wanted):
        raise KinesceneError(f"the {wanted} backend cannot run here: {reason}")
    return wanted, device


def backends_after(backend: str, device: "Device | None") -> list[tuple[str, "Device | None"]]:
    """What `auto` has left to try."""
    later = BACKENDS[BACKENDS.index(backend) + 1 :]
    return [
        (name, None if name == "cpu" else device)
        for name in later
        if name == "cpu" or (device and not device.refusal(name))
    ]
