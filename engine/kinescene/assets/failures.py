"""Say why a file could not be read, in words of our own."""

import dis

_RAISE = dis.opmap["RAISE_VARARGS"]


def cause_of(error: BaseException) -> str:
    """A decoder's message names its own insides. Only what Kinescene raised on purpose is passed on."""
    if isinstance(error, ModuleNotFoundError):
        return f"it needs the package '{error.name}', which is not installed or was left out of this program"
    if isinstance(error, MemoryError):
        return "there is not enough memory to decode it"
    if isinstance(error, PermissionError | IsADirectoryError | FileNotFoundError) and error.strerror:
        return error.strerror.lower()
    if _is_ours(error):
        return str(error)
    return "it is damaged, cut short, or not in a form that can be read"


def _is_ours(error: BaseException) -> bool:
    last = error.__traceback__
    while last and last.tb_next:
        last = last.tb_next
    if not last or not last.tb_frame.f_globals.get("__name__", "").startswith("kinescene"):
        return False
    return last.tb_frame.f_code.co_code[last.tb_lasti] == _RAISE
