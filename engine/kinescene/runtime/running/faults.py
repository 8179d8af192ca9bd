"""Describe an exception from a plugin's code in one line."""

import re
import sysconfig
import traceback
from pathlib import Path

from kinescene.errors import DeviceError, KinesceneError, SceneError

_NOT_THE_AUTHORS = (str(Path(__file__).parents[1]), "<", sysconfig.get_path("stdlib"))


def describe_exception(error: BaseException, near: Path | None = None) -> str:
    """`file:line: cause`, at the deepest line of the author's own code."""
    if isinstance(error, SyntaxError):
        return f"{error.filename}:{error.lineno}: SyntaxError: {error.msg}"
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if near and Path(frame.filename).is_relative_to(near)]
    own = own or [frame for frame in frames if not frame.filename.startswith(_NOT_THE_AUTHORS)]
    cause = (
        str(error)
        if isinstance(error, KinesceneError | NotImplementedError)
        else f"{type(error).__name__}: {error}"
    )
    return f"{own[-1].filename}:{own[-1].lineno}: {cause}" if own else cause


def blame(what: str, error: BaseException, near: Path | None) -> KinesceneError:
    """An error that names the plugin. One that already names a line of the author's, or the GPU, stays as it is."""
    places = [each.place.file for each in error.problems] if isinstance(error, SceneError) else []
    is_of_a_call = any(re.fullmatch(r"(set|get)(\(.*)?", place) for place in places)  # As by a script.
    if isinstance(error, SceneError | DeviceError) and not is_of_a_call:
        return error
    fault = KinesceneError(f"{what} failed: {describe_exception(error, near)}")
    fault.__cause__ = error
    return fault
