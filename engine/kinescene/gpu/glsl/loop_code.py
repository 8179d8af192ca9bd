"""Join the kernels of a loop into one compute shader, which a single work group runs. No GL."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from kinescene.gpu.glsl.kernel_code import Target, stored_values
from kinescene.gpu.glsl.set_code import probe_code
from kinescene.gpu.glsl.source import add_prefix, include_once


class Phase(NamedTuple):
    """One kernel's turn in each round."""

    code: str
    target: Target
    block: int  # The storage block of its target.
    counter: str | None  # As for `kernel_stages`.


def prefix_of(phase: int) -> str:
    """Each name that a phase's code defines, its uniforms among them, begins with this."""
    return f"kernel{phase}_"


def set_name(number: int) -> str:
    """The name under which the shader reads a set, however its phases name it. Those that it writes come first."""
    return f"kernel_set{number}"


def loop_stage(phases: Sequence[Phase], set_count: int, read: Callable[[str], str]) -> str:
    sets = "".join(f"uniform Points {set_name(number)};\n" for number in range(set_count))
    turns = " ".join(
        f"LOOP_PHASE({prefix_of(k)}phase_count, {prefix_of(k)}phase_run)" for k in range(len(phases))
    )
    bodies = "".join(add_prefix(_phase_code(phase), prefix_of(k)) for k, phase in enumerate(phases))
    head, main = read("engine/loop_head.glsl"), read("engine/loop_main.glsl")
    return f"#define LOOP_PHASES {turns}\n{sets}{head}{bodies}{main}"


def _phase_code(phase: Phase) -> str:
    target, layout = phase.target, phase.target.points.layout
    channels = layout.channels.values()
    probe = probe_code(layout, None, "p.{}", f"{set_name(0)}RandomSeed", "p.index")
    stores = " ".join(
        f"{set_name(phase.block)}Rows[{target.address(slot)[1]}].{swizzle} = {value};"
        for slot, swizzle, value in stored_values(target, is_whole=False)
    )
    count = f"min(int(kernel_counter_{phase.counter}(0)), self_count)" if phase.counter else "self_count"
    return "\n".join(
        [
            "uniform Points self;" + " uniform Points kernel_counter;" * bool(phase.counter),
            *(f"#define POINT_HAS_{channel.name}" for channel in channels),
            f"struct Point {{ int index; {' '.join(f'{c.type} {c.name};' for c in channels)} }};",
            f"Probe probe(Point p) {{ return {probe}; }}",
            include_once(phase.code),
            f"int phase_count() {{ return {count}; }}",
            "void phase_run(int index) {",
            f"Point p = Point(index, {', '.join(f'self_{c.name}(index)' for c in channels)});",
            f"update(p); {stores} }}\n",
        ]
    )
