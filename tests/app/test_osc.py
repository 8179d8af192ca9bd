import re
import socket
import struct
import time

import pytest
from pythonosc.osc_bundle_builder import OscBundleBuilder
from pythonosc.osc_message_builder import OscMessageBuilder, build_msg
from pythonosc.udp_client import SimpleUDPClient

from desktop import wait_for, window
from kinescene.data.tick import Tick
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.window.manager import SceneManager
from kinescene.window.osc import OscServer
from kinescene.window.osc_packets import matches, read_packet
from support import particle


class Desk:
    """Sends real packets to a show of three scenes."""

    def __init__(self, write):
        bursts = [{"event": "go", "count": 1}, {"event": "gone", "count": 10}]
        effects = [
            particle(name="a1"),
            particle(name="a2"),
            particle(name="b1", count=99, emitter={"bursts": bursts}),
        ]
        paths = [write(events=[{"name": "go"}, {"name": "gone"}], effects=effects) for _ in range(3)]
        loader, self.said, self.server = SceneLoader("cpu"), [], OscServer("0")
        self.manager = SceneManager(loader, loader.read_all(paths), self.said.append)
        self.manager.show(0)

    def send(self, *packets):
        """Returns once the server has read them all."""
        dropped = self.server.dropped
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            for packet in (*packets, b"the end"):
                sender.sendto(getattr(packet, "dgram", packet), self.server.socket.getsockname())
        wait_for(
            lambda: self.server.poll(self.manager) or any("neither" in line for line in self.said),
            "the packets",
        )
        self.said[:] = [line for line in self.said if "neither" not in line]
        self.server.dropped = dropped

    def born(self):
        simulation = self.manager.showing.viewer.simulation
        simulation.step()
        return len(simulation.readout.read("b1.age"))

    def brightness(self):
        return [effect.brightness.at(Tick()) for effect in self.manager.showing.scene.effects]


@pytest.fixture
def desk(write):
    return Desk(write)


def raw(address, tags, data=b""):
    return b"".join(text.encode() + bytes(4 - len(text) % 4) for text in (address, tags)) + data


def bundle(when, *messages):
    builder = OscBundleBuilder(when)
    for message in messages:
        builder.add_content(message)
    return builder.build()


@pytest.mark.parametrize(("pressed", "released"), [(1.0, 0.0), (1, 0), (True, False)])
def test_a_button_acts_when_pressed_and_not_when_let_go(desk, pressed, released):
    desk.send(*(build_msg("/event/go", state) for state in (pressed, released)))
    desk.send(*(build_msg("/event", ["go", state]) for state in (pressed, released)))
    assert desk.born() == 2
    desk.send(*(build_msg("/scene/next", state) for state in (pressed, released)))
    assert (desk.manager.index, desk.said) == (1, [])


def test_a_refused_part_of_a_vector_spoils_nothing(desk):
    desk.send(build_msg("/set/a1/emitter/position", [0, 1, 0]))
    desk.send(build_msg("/set/a1/emitter/position/0", "oops"))
    desk.send(build_msg("/set/a2/brightness", 3))
    assert desk.brightness() == [1, 3, 1] and len(desk.said) == 1


def test_the_released_addresses_still_work(desk):
    desk.send(
        build_msg("/event/go", []), build_msg("/event", "go"), build_msg("/set/effects[1]/brightness", 0)
    )
    assert (desk.born(), desk.brightness()) == (2, [1, 0, 1])
    for value, index in [(3, 2), ("previous", 1), (1.0, 0), ("next", 1), ("SCENE2", 2)]:
        desk.send(build_msg("/scene", value))
        assert desk.manager.index == index
    assert desk.said == []


def test_patterns_reach_every_address_that_they_match(desk):
    desk.send(
        build_msg("/set/a?/brightness", 2), build_msg("/set/{a2,b1}/bright*", 3), build_msg("/ev*/go*", [])
    )
    assert (desk.brightness(), desk.born(), desk.said) == ([2, 3, 3], 11, [])
    desk.send(build_msg("/set/z*/brightness", 2), build_msg("/scene/[!12]", 1))
    assert (len(desk.said), desk.manager.index) == (1, 2)


@pytest.mark.parametrize(
    ("pattern", "matching", "others"),
    [
        ("/a/*", ["/a/", "/a/bc"], ["/a", "/a/b/c"]),
        ("/?b", ["/ab"], ["/b", "/aab"]),
        ("/[a-cx]", ["/b", "/x"], ["/d", "/-"]),
        ("/[!a-c]", ["/d"], ["/b", "/"]),
        ("/[a-]", ["/a", "/-"], ["/b"]),
        ("/{ab,a}b.", ["/abb.", "/ab."], ["/abx"]),
        ("/" + "*a" * 500 + "b", [], ["/" + "a" * 999]),
    ],
    ids=range(7),
)
def test_patterns_match_as_osc_1_says(pattern, matching, others):
    assert [address for address in matching + others if matches(pattern, address)] == matching


def test_colours_and_symbols_are_read(desk):
    colour = OscMessageBuilder("/set/background")
    colour.add_arg(0x00FF00FF, "r")
    desk.send(
        colour.build(), raw("/event", ",S", b"go\0\0"), raw("/event/go", ",I"), raw("/event/go", ",")[:12]
    )
    assert desk.manager.showing.scene.background.at(Tick()) == (0, 1, 0, 1)
    assert (desk.born(), desk.said) == (3, [])


@pytest.mark.parametrize(
    "packet",
    [
        raw("/set/fog", ",Qf", struct.pack(">2f", 1, 2)),
        raw("/set/fog", ",f", b"\x3f\x80"),
        raw("/set/fog", ",N"),
    ],
    ids=["an unknown type", "cut short", "nil"],
)
def test_what_cannot_be_read_is_dropped_whole(desk, packet):
    desk.send(packet)
    assert (len(desk.said), desk.manager.showing.scene.fog.at(Tick())) == (1, 0)


def test_a_bundle_waits_for_its_time(desk):
    def brightness(value):
        return build_msg("/set/a1/brightness", value)

    due = time.time() + 2
    desk.send(
        bundle(due + 999, brightness(9)),
        bundle(due, brightness(4), brightness(5)),
        bundle(due - 99, brightness(2)),
    )
    assert desk.brightness()[0] == 2
    wait_for(lambda: desk.server.poll(desk.manager) or desk.brightness()[0] != 2, "the bundle")
    assert (desk.brightness()[0], time.time() >= due - 1e-3) == (5, True)
    assert ["sender's clock" in line for line in desk.said] == [True]


def test_a_time_tag_is_read_in_the_era_nearest_to_now():
    wrap = 2**32 - 2_208_988_800  # In 2036.
    packet = b"#bundle\0" + struct.pack(">IIi", 5, 2**31, 8) + raw("/a", ",")
    assert read_packet(packet, wrap - 10)[0].time == pytest.approx(wrap + 5.5)


@pytest.mark.slow
def test_a_real_button_moves_a_real_show_on_by_one_scene(write, tmp_path):
    with window(tmp_path, *(write(name=name) for name in "ABC"), "--osc", 0) as shown:
        client = SimpleUDPClient(
            "127.0.0.1", int(re.search(r"OSC on 127\.0\.0\.1:(\d+)", shown.log.read_text("utf-8"))[1])
        )
        for message in (("/scene/next", 1.0), ("/scene/next", 0.0), ("/set/background", "blue")):
            client.send_message(*message)
        shown.wait_for_color((0, 0, 255))
        assert shown.title == "B - Kinescene"


def test_an_event_carries_a_place_and_named_values(desk):
    desk.send(
        build_msg("/event/go", [1.0, 2.0]),
        build_msg("/event", ["go", "position", 0, 0, 3, "velocity", 60, 0, "color", "red", "scale", 2.0]),
        build_msg("/event/go", [0.0, 0.0]),
    )
    assert desk.born() == 3 and not desk.said
    places = desk.manager.showing.viewer.simulation.readout.read("b1.position")
    assert places.ravel() == pytest.approx([1, 2, 0, 1, 0, 3, 0, 0, 0])
    desk.send(build_msg("/event/go", ["position", 1.0]))
    assert desk.born() == 3 and "two or three finite numbers" in desk.said[0]
    desk.send(build_msg("/event/go", ["positon", 1, 1]))
    assert desk.born() == 4 and "fired without" in desk.said[1]


def test_what_osc_moves_has_a_velocity(desk):
    simulation = desk.manager.showing.viewer.simulation
    desk.send(build_msg("/set/b1/emitter/rate", 60), build_msg("/set/b1/emitter/inherit", 1))
    for step in range(4):
        desk.send(build_msg("/set/b1/emitter/position", [step / 20, 0, 0]))
        simulation.step()
    assert simulation.readout.read("b1.velocity")[-3:, 0] == pytest.approx([3, 3, 3], abs=1e-4)


def test_effects_are_paused_stopped_and_started(desk):
    simulation = desk.manager.showing.viewer.simulation

    def ages(*messages):
        desk.send(*(build_msg(*message) for message in messages))
        simulation.step()
        return [(60 * simulation.readout.read(f"{name}.age")).round().tolist() for name in ("a1", "a2")]

    assert ages(("/pause/a1", []), ("/clear/a2", 0)) == [[0], [1]]
    assert ages(("/resume", "a1"), ("/clear/a2", 1)) == [[1], []]
    assert ages(("/restart/a*", [])) == [[1], [1]] and not desk.said
