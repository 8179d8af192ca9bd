"""Write reference.md from the parameter models: python docs/make_reference.py"""

from pathlib import Path

from kinescene.runtime.registry import KINDS, Registry
from kinescene.scene.description import Scene
from kinescene.scene.schema import parameter_rows, summary_of

INTRO = "Written from the parameter models by `docs/make_reference.py`. `kinescene list TYPE` shows the same, for plugins too."


def table(model, without=()):
    rows = [row for row in parameter_rows(model) if row["name"] not in without]
    cells = [
        (f"`{row['name']}`", row["default"] and f"`{row['default']}`", row["varies"], row["description"])
        for row in rows
    ]
    return "\n".join(
        [
            "| Key | Default | Varies | Meaning |",
            "|---|---|---|---|",
            *("| " + " | ".join(c.replace("|", "\\|") for c in row) + " |" for row in cells),
        ]
    )


def reference():
    blocks, registry = ["# Reference", INTRO, "## Scene", table(Scene)], Registry()
    for kind, base in KINDS.items():
        blocks += [f"## {kind.capitalize()} types", "Each takes `type` and these:", table(base.Params)]
        for name, plugin in registry.types(kind).items():
            blocks += [
                f"### {name}",
                summary_of(plugin).replace("|", "\\|"),
                table(plugin.Params, base.Params.model_fields),
            ]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference(), "utf-8")
