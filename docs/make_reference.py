"""Write reference.md from the parameter models: python docs/make_reference.py"""

from collections import Counter
from pathlib import Path

from kinescene.runtime.running.registry import KINDS, Registry
from kinescene.scene.description import Scene
from kinescene.scene.entries import ColliderParams
from kinescene.scene.logic.sensors import SensorParams
from kinescene.scene.schema import groups_of, parameter_rows, summary_of

INTRO = "Written from the parameter models by `docs/make_reference.py`. `kinescene list TYPE` shows the same, for plugins too."


def fields(model, without=(), skipping=(), prefix=""):
    """Each key below a model, with the blocks that it may hold. It does not look inside those to skip."""
    for name, field in model.model_fields.items():
        if name not in without:
            yield prefix + name, (groups := groups_of(field.annotation))
            for group in (group for group in groups if group not in skipping):
                yield from fields(group, (), (*skipping, group), f"{prefix}{name}.")


def shared_blocks(tables):
    """Those that several tables have, each under its commonest key."""
    keys = {}
    for model, without in tables:
        found = {group: key for key, groups in fields(model, without) for group in groups}
        for group, key in found.items():
            keys.setdefault(group, []).append(key.split(".")[-1])
    return {group: Counter(names).most_common(1)[0][0] for group, names in keys.items() if len(names) > 1}


def table(model, without, shared):
    links = {
        key: "".join(
            f" See [{shared[group]}](#{shared[group]}-block)." for group in groups if group in shared
        )
        for key, groups in fields(model, without, shared)
    }
    cells = [
        (
            f"`{name}`",
            row["default"] and f"`{row['default']}`",
            row["varies"],
            row["description"] + links[name],
        )
        for row in parameter_rows(model, seen=set(shared))
        if (name := row["name"]) in links
    ]
    lines = [
        "| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in dict.fromkeys(cells)
    ]
    return "\n".join(["| Key | Default | Varies | Meaning |", "|---|---|---|---|", *lines])


def reference():
    """A block is text, or a table's model and the keys to leave out of it."""
    blocks, registry = ["# Reference", INTRO, "## Scene", (Scene, ())], Registry()
    blocks += ["## Sensors", "Each also takes `follow`, and the keys of its [shape](#collider-types)."]
    blocks.append((SensorParams, ColliderParams.model_fields.keys() - {"name"}))
    for kind, base in KINDS.items():
        blocks += [f"## {kind.capitalize()} types", "Each takes `type` and these:", (base.Params, ())]
        for name, plugin in registry.types(kind).items():
            blocks += [
                f"### {name}",
                summary_of(plugin).replace("|", "\\|"),
                (plugin.Params, base.Params.model_fields),
            ]
    shared = shared_blocks([block for block in blocks if isinstance(block, tuple)])
    assert len(set(shared.values())) == len(shared), "two shared blocks have one name"
    blocks.append("## Shared blocks")
    for group, name in sorted(shared.items(), key=lambda item: item[1]):
        blocks += [f"### `{name}` block", (group, ())]
    return "\n\n".join(block if isinstance(block, str) else table(*block, shared) for block in blocks) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference(), "utf-8")
