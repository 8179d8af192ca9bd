"""The `#include` lines of GLSL."""

import os
import re
from pathlib import Path

from kinescene.assets.text import read_text

INCLUDE = re.compile(r'\s*#include\s+["<](.+?)[">](?:\s+as\s+(\w+))?')


def included_by(shader: Path, folder: Path) -> list[Path]:
    """Each file that it may include at any depth, from beside the one that names it or from `folder`, there or not."""
    paths = [shader.resolve()]
    for path in paths:
        for include in map(INCLUDE.match, read_text(path).split("\n") if os.path.isfile(path) else ()):
            others = (
                [Path(os.path.realpath(each / include[1])) for each in (path.parent, folder)]
                if include
                else []
            )
            paths += [other for other in dict.fromkeys(others) if other not in paths]
    return paths[1:]
