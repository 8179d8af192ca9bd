"""The machine's graphics adapters, to tell when GL has been given the weaker of two. No GL."""

import re
import sys
from contextlib import suppress
from pathlib import Path

_PCI_VENDORS = {"0x10de": "NVIDIA", "0x1002": "AMD", "0x8086": "Intel"}
_WINDOWS_DISPLAY_CLASS = r"SYSTEM\CurrentControlSet\Control\Class\{4d36e968-e325-11ce-bfc1-08002be10318}"
# Those that share the processor's memory: Intel's but for Arc cards, and AMD's that have no RX or Pro number.
_INTEGRATED = re.compile(
    r"intel(?!.*\barc\b.*\b[ab]\d{3})|(?:amd|radeon)(?!.*\b(?:rx|pro) ?w?\d{3})", re.IGNORECASE
)
_ADVICE = {
    "linux": "start Kinescene with DRI_PRIME=1, or on NVIDIA's driver with "
    "__NV_PRIME_RENDER_OFFLOAD=1 __GLX_VENDOR_LIBRARY_NAME=nvidia",
    "win32": f"in Settings > System > Display > Graphics, set {sys.executable} to High performance",
}


def adapters(pci: Path = Path("/sys/bus/pci/devices")) -> list[str]:
    """Each one's maker. macOS moves GL to the stronger one by itself, so it lists none."""
    if sys.platform == "win32":
        return _windows_adapters()
    found = []
    for device in sorted(pci.glob("*")):
        with suppress(OSError, KeyError):
            if (device / "class").read_text().startswith("0x03"):
                found.append(_PCI_VENDORS[(device / "vendor").read_text().strip()])
    return found


def _windows_adapters() -> list[str]:
    found: list[str] = []
    if sys.platform == "win32":
        import winreg

        for number in range(16):
            with (
                suppress(OSError),
                winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, rf"{_WINDOWS_DISPLAY_CLASS}\{number:04}") as key,
            ):
                name = winreg.QueryValueEx(key, "DriverDesc")[0].upper()
                found += [maker for maker in _PCI_VENDORS.values() if maker.upper() in name]
    return found


def weaker_gpu_warning(renderer: str, makers: list[str]) -> str | None:
    is_integrated = _INTEGRATED.match(renderer.removeprefix("Mesa ").removeprefix("DRI "))
    others = list(makers)
    with suppress(ValueError):
        others.remove("Intel" if "intel" in renderer.lower() else "AMD")
    stronger = [maker for maker in others if maker != "Intel" or "intel" in renderer.lower()]
    if not is_integrated or not stronger:
        return None
    advice = _ADVICE.get(sys.platform, "choose it in the system's settings")
    return f"GL is on the integrated GPU, and there is also one by {stronger[0]}; to use that, {advice}"
