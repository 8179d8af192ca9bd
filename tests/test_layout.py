"""Rules of the source tree that no linter of ours checks."""

import ast
import graphlib

import grimp

from support import ROOT


def private_reaches(tree):
    """Uses of `thing._name` where the file itself never defines `_name`."""
    nodes = list(ast.walk(tree))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    own = [node for node in attributes if getattr(node.value, "id", "") in ("self", "cls")]
    defined = {node.attr for node in own} | {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    defined |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    return [
        node
        for node in attributes
        if node.attr[0] == "_" and node.attr[1] != "_" and node.attr not in defined
    ]


def test_no_file_reaches_into_the_private_parts_of_another():
    assert [node.attr for node in private_reaches(ast.parse("self._a = stage._b._a"))] == ["_b"]
    sources = [path for folder in ("engine", "effects") for path in (ROOT / folder).rglob("*.py")]
    for name in ("quiet_import", "shadow_window"):  # They have to reach into pyglet.
        sources.remove(ROOT / f"engine/kinescene/gpu/contexts/{name}.py")
    found = [
        f"{path}:{node.lineno}"
        for path in sources
        for node in private_reaches(ast.parse(path.read_text("utf-8")))
    ]
    assert len(sources) > 100 and not found


def test_glsl_lines_are_no_longer_than_python_lines():
    shaders = [path for path in (ROOT / "shaders").rglob("*") if path.is_file()]
    shaders += (ROOT / "examples").rglob("*.glsl")
    lines = {
        f"{path}:{number}": line
        for path in shaders
        for number, line in enumerate(path.read_text("utf-8").split("\n"), 1)
    }
    assert len(shaders) > 100 and not [place for place, line in lines.items() if len(line) > 110]


def test_no_files_import_each_other_in_a_circle():
    """Imports that are inside functions, or only for types, count too."""
    graph = grimp.build_graph("kinescene", "kinescene_effects", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "kinescene.gpu.device" in imports["kinescene.runtime.live.live_scene"]
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) > 200
