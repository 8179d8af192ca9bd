"""Turn a GLSL compiler's log into a problem in the author's file. No GL."""

import re
from pathlib import Path

from kinescene.errors import Place, SceneError
from kinescene.gpu.glsl.source import is_bundled, origin, unfinished_file

# Mesa writes "0:12(3): error: ", NVIDIA "0(12) : error C1503: ", and the others "ERROR: 0:12: ".
_LOG_LINE = re.compile(r"(?:ERROR: )?\d+[:(](\d+)\)?(?:\(\d+\))?\s*:\s*(?:error(?: C\d+)?: )?(.*)")


def compile_error(code: str, log: str) -> SceneError:
    """Only the first error is given, as the later ones mostly follow from it."""
    found = (_LOG_LINE.match(line) for line in log.splitlines() if "warning" not in line)
    if not (first := next(filter(None, found), None)):
        return SceneError.at(Place("shader"), " ".join(log.split()))
    place, cause = origin(code, int(first[1])), first[2].removesuffix("; candidates are:")
    # A compiler meets the missing end of a file only in whatever code comes next.
    end = unfinished_file(code, int(first[1]))
    if end and (is_bundled(Path(place.file)) or (place.file == end.file and place.line > end.line)):
        return SceneError.at(
            end, f"the file ends too soon; is a ; or a }} missing? The compiler says: {cause}"
        )
    return SceneError.at(place, cause)
