"""A save never costs what someone else has written meanwhile."""

import copy
import os
import random
import sys

import pytest
import yaml

from kinescene import KinesceneError
from kinescene.output.files import replacing
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.scene.edits import Edit
from kinescene.window.editing import make_edit, save_edits
from kinescene.window.manager import SceneManager
from kinescene.window.reloading import Reloader

OLD = "  - {type: drag, name: air}\n  - {type: vortex, name: swirl}\n"
NEW = '  - {type: field, name: my_new_work, formula: "vec3(p.y, 0, 0)", strenght: 3}\n'  # With a typo.
needs_posix = pytest.mark.skipif(sys.platform == "win32", reason="links and owners take privileges there")


def showing(path, **options):
    loader = SceneLoader("cpu", **options)
    (manager := SceneManager(loader, loader.read_all([path]), lambda text: None)).show(0)
    return manager, manager.showing


def saved_after(path, edit, outside):
    manager, opened = showing(path)
    make_edit(manager, opened, edit)
    path.write_text(outside, "utf-8")
    Reloader(manager).reload(opened, {path})
    save_edits(opened)
    return path.read_text("utf-8")


@pytest.mark.parametrize("new", [NEW, NEW.replace("strenght: 3", "affects: []")], ids=["broken", "sound"])
@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (Edit("remove", ("forces", 0)), "  - {type: vortex, name: swirl}\n"),
        (Edit("set", ("forces", 1, "strength"), 7), OLD.replace("swirl", "swirl, strength: 7")),
    ],
)
def test_an_edit_finds_its_entry_where_that_has_moved(write, new, edit, expected):
    assert (
        saved_after(write("forces:\n" + OLD), edit, "forces:\n" + new + OLD) == "forces:\n" + new + expected
    )


@pytest.mark.parametrize(
    ("edit", "outside"),
    [
        (Edit("set", ("forces", 1, "strength"), 7), NEW),
        (Edit("set", ("forces", 1, "strength"), 7), NEW + OLD.replace("swirl", "swirl, strength: 2")),
        (Edit("set", ("forces", 1, "strength"), 7), NEW + OLD.replace("vortex", "attractor")),
        (Edit("remove", ("forces", 0)), NEW + OLD.replace("air", "air, rate: 2")),
        (Edit("add", ("forces",), {"type": "drag", "name": "my_new_work"}), NEW + OLD),
    ],
)
def test_an_edit_that_would_undo_other_work_is_refused(write, edit, outside):
    with pytest.raises(KinesceneError, match=r"the file has changed under the edit .* nothing was saved"):
        saved_after(path := write("forces:\n" + OLD), edit, "forces:\n" + outside)
    assert path.read_text("utf-8") == "forces:\n" + outside


def test_an_edit_of_an_entry_that_set_gave_is_refused(write):
    manager, opened = showing(path := write("forces:\n" + OLD), assignments=["forces=[{type: gravity}]"])
    make_edit(manager, opened, Edit("remove", ("forces", 0)))
    with pytest.raises(KinesceneError, match="part of a value that --set"):
        save_edits(opened)
    assert path.read_text("utf-8") == "forces:\n" + OLD


def test_a_value_that_set_gave_can_be_saved_over_or_reset(write):
    manager, opened = showing(
        path := write("forces:\n" + OLD), assignments=["air.rate=2", "swirl.strength=2"]
    )
    make_edit(manager, opened, Edit("set", ("forces", 0, "rate"), 3))
    make_edit(manager, opened, Edit("remove", ("forces", 1, "strength")))
    save_edits(opened)
    assert path.read_text("utf-8") == "forces:\n" + OLD.replace("air", "air, rate: 3")


@pytest.mark.parametrize("seed", range(4))
def test_random_edits_from_both_sides_lose_nothing(write, seed):
    """Each entry has a `radius` of its own, by which the test knows it. Only some have names."""
    chance, numbers, saves, refusals = random.Random(seed), iter(range(1, 10**6)), 0, 0

    def entry():
        number = next(numbers)
        return {"type": "vortex", "radius": number} | (
            {"name": f"n{number}"} if chance.random() < 0.6 else {}
        )

    def place_of(radius, forces):
        return [each["radius"] for each in forces].index(radius)

    for _ in range(8):
        on_disk = {"forces": [entry() for _ in range(4)]}
        manager, opened = showing(path := write(**on_disk))
        wishes = []
        for _ in range(14):
            act, shown = chance.choice(["inspector", "outside", "save"]), opened.draft.document.data["forces"]
            if act == "inspector":
                k = chance.randrange(len(shown))
                edits = [
                    Edit("set", ("forces", k, "strength"), next(numbers)),
                    Edit("add", ("forces",), entry()),
                ]
                edit = chance.choice(edits + [Edit("remove", ("forces", k))] * (len(shown) > 2))
                wishes.append((edit, shown[k]["radius"]))
                make_edit(manager, opened, edit)
            elif act == "outside":
                forces, k = on_disk["forces"], chance.randrange(len(on_disk["forces"]))
                chance.choice(
                    [
                        lambda forces=forces, k=k: forces.insert(k, entry()),
                        lambda forces=forces, k=k: forces[k].update(strength=next(numbers)),
                        lambda forces=forces, k=k: len(forces) > 3 and forces.pop(k),
                        lambda forces=forces: chance.shuffle(forces),
                    ]
                )()
                on_disk["tyop"] = 1  # So the window plays on with what it has.
                path.write_text(
                    yaml.safe_dump(on_disk, default_flow_style=chance.choice([None, False])), "utf-8"
                )
                Reloader(manager).reload(opened, {path})
            else:
                before, expected = path.read_bytes(), copy.deepcopy(on_disk)
                try:
                    save_edits(opened)
                except KinesceneError:
                    refusals += 1
                    assert path.read_bytes() == before
                    break
                for edit, radius in wishes:
                    forces = expected["forces"]
                    if edit.verb == "add":
                        forces.append(dict(edit.value))
                    elif edit.verb == "set":
                        forces[place_of(radius, forces)]["strength"] = edit.value
                    else:
                        del forces[place_of(radius, forces)]
                saves, wishes, on_disk = saves + bool(wishes), [], yaml.safe_load(path.read_text("utf-8"))
                assert on_disk == expected
    assert saves > refusals


def test_a_read_only_file_is_left_alone_and_so_are_the_others(write):
    part = write("forces: [{type: drag}]\n")
    manager, opened = showing(path := write(f"include: {part.name}\nfog: 1\n"))
    make_edit(manager, opened, Edit("set", ("fog",), 2))
    make_edit(manager, opened, Edit("set", ("forces", 0, "rate"), 2))
    part.chmod(0o444)
    with pytest.raises(KinesceneError, match="it is read-only"):
        save_edits(opened)
    assert "2" not in part.read_text("utf-8") and "fog: 1" in path.read_text("utf-8")
    assert len(opened.draft.edits) == 2 and len(list(path.parent.iterdir())) == 2


@needs_posix
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_file_is_written_through_its_links_and_keeps_its_owner(tmp_path, link):
    (real := tmp_path / "real.png").write_bytes(b"old")
    real.chmod(0o640)
    if os.getuid() == 0:
        os.chown(real, 1234, 5678)
    before = real.stat()
    link(real, other := tmp_path / "link.png")
    with replacing(other) as partial:
        partial.write_bytes(b"new")
    after = real.stat()
    assert real.read_bytes() == b"new" and other.samefile(real)
    assert (after.st_mode, after.st_uid, after.st_gid) == (before.st_mode, before.st_uid, before.st_gid)
