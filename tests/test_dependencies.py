"""What pyproject.toml declares, against what the source imports."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = {
    name: lines for name, lines in PROJECT["optional-dependencies"].items() if name not in ("dev", "peers")
}
USERS = [Requirement(line) for lines in (PROJECT["dependencies"], *EXTRAS.values()) for line in lines]
# The first is there only while it runs our hook. pydantic brings the others.
UNDECLARED = {"pyinstaller", "pydantic-core", "annotated-types"}


def test_all_that_users_install_has_both_bounds():
    assert [str(each) for each in USERS if {part.operator for part in each.specifier} != {">=", "<"}] == []


def test_all_that_is_imported_is_declared():
    imported = set()
    for path in (path for folder in ("engine", "effects") for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            names = [each.name for each in node.names] if isinstance(node, ast.Import) else []
            names += [node.module] if isinstance(node, ast.ImportFrom) and node.module else []
            imported |= {name.partition(".")[0] for name in names}
    imported -= {*sys.stdlib_module_names, "kinescene", "kinescene_effects"}
    installed = packages_distributions()
    needed = {canonicalize_name(installed[name][0]) for name in imported if name in installed}
    assert (
        "pymunk" in needed and needed - {canonicalize_name(each.name) for each in USERS} - UNDECLARED == set()
    )
