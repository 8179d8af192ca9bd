"""Real sound servers of a test's own, with no hardware behind them."""

import os
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from desktop import wait_for
from support import require

_QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@contextmanager
def _serving(call, is_ready):
    with subprocess.Popen(call, **_QUIET) as server:
        try:
            wait_for(lambda: is_ready() or server.poll() is not None, call[0])
            assert server.poll() is None, f"{call[0]} did not start"
            yield server
        finally:
            server.terminate()


@contextmanager
def private_sound(monkeypatch):
    """Point this process and its children at servers that only the test starts."""
    with tempfile.TemporaryDirectory() as folder:  # A socket's path must be short.
        (Path(folder) / "asound.conf").write_text(
            "pcm.!default { type pulse }\nctl.!default { type pulse }\n"
        )
        settings = {
            "ALSA_CONFIG_PATH": f"{folder}/asound.conf",
            "PULSE_SERVER": f"unix:{folder}/pulse",
            "PULSE_RUNTIME_PATH": folder,
            "PULSE_STATE_PATH": folder,
            "JACK_DEFAULT_SERVER": "kinescene-test" + os.environ.get("PYTEST_XDIST_WORKER", ""),
            "JACK_NO_START_SERVER": "1",
            "JACK_NO_AUDIO_RESERVATION": "1",
        }
        for name, value in settings.items():
            monkeypatch.setenv(name, value)
        yield


def pulse_audio():
    """What is played to it comes back as the default input."""
    require("pulseaudio", "paplay")
    socket = os.environ["PULSE_SERVER"].removeprefix("unix:")
    modules = [
        f"module-native-protocol-unix auth-anonymous=1 socket={socket}",
        "module-null-sink norewinds=1",
    ]
    call = [
        "pulseaudio",
        "-n",
        "--exit-idle-time=-1",
        "--disable-shm",
        *(f"--load={each}" for each in modules),
    ]
    return _serving(call, lambda: subprocess.run(["pactl", "info"], **_QUIET).returncode == 0)


def jack():
    require("jackd", "jack_lsp")
    call = [
        "jackd",
        "--no-realtime",
        "--sync",
        "-n",
        os.environ["JACK_DEFAULT_SERVER"],
        "-d",
        "dummy",
        "-p",
        "512",
    ]
    return _serving(call, lambda: subprocess.run(["jack_lsp"], **_QUIET).returncode == 0)
