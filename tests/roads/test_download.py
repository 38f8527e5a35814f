"""Downloads, against a stand-in Overpass server on loopback."""

import os
import re
import socket
import threading
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np
import osmnx as ox
import pytest
import shapely
from pyproj import CRS

from gisplan import road_graph
from gisplan.errors import ExternalError, GisplanWarning, InputError
from tests.roads.towns import block, connect, drive, elements, lonlat, metres, road, turn

POINTS = [(100, 0), (300, 0)]
EXPECTED = [[0, 200], [1400, 0]]
TOWN = elements(block(oneway="yes"))
GOOD = (200, {"elements": TOWN})


def download(server, points=POINTS):
    return metres(points, None, overpass_url=server.url)


def test_downloaded_roads_give_the_same_distances_as_a_file(server):
    server.replies = [GOOD]
    assert download(server) == EXPECTED
    assert server.asked[0].startswith("/api/interpreter")


def test_the_address_may_end_in_interpreter(server):
    server.replies = [GOOD]
    drive(POINTS, None, overpass_url=f"{server.url}/interpreter/")
    assert server.asked[0].startswith("/api/interpreter ")


@pytest.mark.parametrize(
    ("tags", "west"),
    [({"highway": "motorway"}, 1200), ({"highway": "motorway", "oneway": "no"}, 400),
     ({"oneway": "-1"}, 400), ({"access": "no"}, 1200), ({"access": "no", "motorcar": "yes"}, 400)],
    ids=str,
)  # fmt: skip
def test_downloads_follow_our_rules_not_those_of_osmnx(server, tags, west):
    server.replies = [(200, {"elements": elements(block(**tags))})]
    assert download(server, [(0, 0), (400, 0)])[1][0] == west


def test_restrictions_and_barriers_come_with_the_roads_and_from_the_cache(server):
    roads = [*block(), road((0, 0), (200, 200), (400, 400))]
    town = elements(roads, marks={(200, 200): {"barrier": "bollard"}}, turns=[turn(1, (400, 0), 2)])

    def answer(query):
        asked = re.search(r'relation\["type"~"\^restriction"\]\(49\.\d+,9\.\d+,50.*?\);out;', query)
        return 200, {"elements": [each for each in town if asked or each["type"] != "relation"]}

    server.replies = [answer]
    for _ in range(2):
        assert download(server, [(100, 0), (400, 300)]) == [[0, 1000], [600, 0]]
    assert len(server.asked) == 1


def test_a_second_plan_comes_from_the_cache(server):
    server.replies = [GOOD]
    download(server)
    assert download(server) == EXPECTED
    assert len(server.asked) == 1


def test_a_damaged_cache_is_downloaded_again(server, tmp_path):
    server.replies = [GOOD]
    download(server)
    [kept] = (tmp_path / "cache").rglob("*.json")
    kept.write_bytes(kept.read_bytes()[:30])
    assert download(server) == EXPECTED


def test_an_old_copy_is_used_when_the_server_fails(server, tmp_path):
    server.replies = [GOOD, (500, b"")]
    download(server)
    os.utime(next((tmp_path / "cache").rglob("*.json")).parent, (0, 0))
    with pytest.warns(GisplanWarning, match="days ago"):
        assert download(server) == EXPECTED


def test_a_cache_that_cannot_be_written_does_not_stop_the_plan(server, tmp_path):
    server.replies = [GOOD]
    (tmp_path / "cache").touch()
    with pytest.warns(GisplanWarning, match="Cannot keep"):
        assert download(server) == EXPECTED


def test_a_busy_server_is_asked_again(server):
    server.replies = [(429, b""), (504, b""), GOOD]
    assert download(server) == EXPECTED
    assert server.clock.now_s >= 60  # Overpass asks for 30 s each time


def test_every_request_names_the_program(server):
    server.replies = [GOOD]
    download(server)
    assert {agent.split("/")[0] for agent in server.agents} == {"gisplan"}


class TwoSlots:
    """Overpass's rate limit: each query holds one of two slots for 40 s."""

    def __init__(self, server):
        self.clock, self.free_at, self.served, self.refused = server.clock, [0, 0], [], 0

    def status(self, _):
        wait_s = min(self.free_at) - self.clock.now_s
        at = datetime.now(UTC) + timedelta(seconds=wait_s + 1)
        slots = f"Slot available after: {at:%Y-%m-%dT%H:%M:%SZ}, in {wait_s:.0f} seconds."
        lines = [
            "Connected as: 1",
            "Current time: now",
            "Announced endpoint: none",
            "Rate limit: 2",
        ]
        return 200, "\n".join([*lines, slots if wait_s > 0 else "1 slots available now."]).encode()

    def query(self, text):
        if min(self.free_at) > self.clock.now_s:
            self.refused += 1
            return 429, b""
        self.free_at = [max(self.free_at), self.clock.now_s + 40]
        self.served.append(text)
        return GOOD


@pytest.mark.parametrize("tells_status", [True, False])
def test_nine_tiles_come_through_two_slots_each_once(server, tells_status):
    slots = TwoSlots(server)
    server.replies = [slots.query]
    if tells_status:
        server.status = slots.status
    box = lonlat([(-47_400, -47_400), (47_400, 47_400)]).ravel()
    assert len(road_graph(bbox=box, overpass_url=server.url)) == 2
    assert len(slots.served) == len(set(slots.served)) == 9
    assert (slots.refused == 0) == tells_status


def test_a_server_that_never_has_a_slot_is_given_up_on(server):
    server.status = (200, b"a\nb\nc\nRate limit: 2\nCurrently running queries:")
    with pytest.raises(ExternalError, match="no free slot"):
        download(server)
    assert not server.asked


def test_a_download_that_failed_goes_on_from_its_finished_tiles(server, monkeypatch):
    monkeypatch.setattr(ox.settings, "max_query_area_size", 4000**2)
    server.replies = [GOOD, GOOD, (500, b""), GOOD]
    with pytest.raises(ExternalError):
        download(server)
    assert download(server) == EXPECTED
    assert len(server.asked) == len(set(server.asked)) + 1 > 3


@pytest.mark.parametrize(
    ("reply", "cause", "requests"),
    [
        ((429, b"slow down"), "busy .HTTP 429", 3),
        ((504, b"<html>"), "busy .HTTP 504", 3),
        ((400, b"<html>"), "refused the request .HTTP 400", 1),
        ((200, b"<html>Sign in</html>"), "a web page", 1),
        ((200, b""), "empty reply", 3),
        (None, "hung up", 3),
        ((200, b'{"elements": [{"ty'), "cut short", 3),
        ((200, {"elements": TOWN, "remark": "runtime error: Query timed out"}), "timed out", 1),
        ((200, {"elements": TOWN[1:]}), "only part", 1),
        ((200, [1, 2]), "other than Overpass data", 1),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_bad_reply_ends_in_a_message_and_is_not_kept(server, tmp_path, reply, cause, requests):
    server.replies = [reply]
    with pytest.raises(ExternalError, match=f"{cause}.*--roads"):
        download(server)
    assert len(server.asked) == requests
    assert not any(path.is_file() for path in (tmp_path / "cache").rglob("*"))


def test_a_silent_server_is_given_up_on(server, monkeypatch):
    monkeypatch.setattr("gisplan.roads.sources.overpass.TIMEOUT_S", (1, 1))
    done = threading.Event()
    server.replies = [lambda _: done.wait(10) and None]
    with pytest.raises(ExternalError, match=r"did not answer within 1 s.*--roads"):
        download(server)
    done.set()


def test_a_server_that_is_down_points_to_a_file(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(ExternalError, match=r"cannot be reached.*--roads"):
        download(server)


def test_a_place_without_roads_is_said_to_have_none(server):
    server.replies = [(200, {"elements": []})]
    with pytest.raises(InputError, match=r"far from all roads.*--roads"):
        download(server)
    assert len(server.asked) <= 3


@pytest.mark.parametrize("reply", [GOOD, (429, b"")], ids=["success", "failure"])
def test_osmnx_and_the_working_folder_are_left_as_they_were(server, tmp_path, monkeypatch, reply):
    (folder := tmp_path / "work").mkdir()
    monkeypatch.chdir(folder)
    server.replies = [reply]
    before = dict(vars(ox.settings)), socket.getaddrinfo
    with suppress(ExternalError):
        download(server)
    assert (vars(ox.settings), socket.getaddrinfo) == before
    assert not list(folder.iterdir())


def test_the_download_widens_to_reach_a_bridge(server):
    bank = [road((x, y), (x, y + 1000)) for x in (0, 300) for y in range(0, 7000, 1000)]
    town = elements([*bank, road((0, 7000), (300, 7000))])
    nodes = {each["id"]: each for each in town if each["type"] == "node"}

    def inside(query):
        corners = np.array(re.search(r"poly:'(.*?)'", query)[1].split(), float).reshape(-1, 2)
        area = shapely.Polygon(corners)
        near = {
            i for i, node in nodes.items() if shapely.contains_xy(area, node["lat"], node["lon"])
        }
        ways = [each for each in town if near & set(each.get("nodes", ()))]
        return 200, {"elements": [nodes[i] for way in ways for i in way["nodes"]] + ways}

    server.replies = [inside]
    assert download(server, [(0, 0), (300, 0)])[0][1] == 14_300


def test_a_stray_point_downloads_nothing(server):
    with pytest.raises(InputError, match="stray target"):
        download(server, [*POINTS, (200_000, 200_000)])
    assert not server.asked


def test_a_download_across_the_180th_meridian_is_refused(server):
    fiji = CRS("+proj=stere +lon_0=179.998 +lat_0=-16.8 +datum=WGS84")
    with pytest.raises(InputError, match=r"180th meridian.*--roads"):
        connect(lonlat(POINTS, fiji), None, crs=fiji, overpass_url=server.url)


def test_an_address_without_a_scheme_is_refused(server):
    with pytest.raises(InputError, match="--overpass-url must"):
        drive(POINTS, None, overpass_url=server.url.removeprefix("http://"))
