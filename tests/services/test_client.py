"""Requests: what is sent, what is refused, and what every kind of failure says."""

import threading
import time
import zlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from email.utils import formatdate
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks import synthetic_replies
from benchmarks.offline import allow
from benchmarks.stand_in import FAILURES, Answer, StandIn
from engine.errors import InputError
from engine.project.geography import frame_about
from engine.services import client, transfer
from engine.services.addresses import ARCHIVE, ATLAS, OVERPASS, SEARCH, SERVICES
from engine.services.allowance import Allowance
from engine.services.archive import fetch_hours
from engine.services.atlas import fetch_climate
from engine.services.client import ServiceError
from engine.services.overpass import fetch_surroundings
from engine.services.search import find_places

ASK = {
    "atlas": lambda: fetch_climate(50, 11),
    "archive": lambda: fetch_hours(50, 11, years=1),
    "search": lambda: find_places("Enschede"),
    "overpass": lambda: fetch_surroundings(frame_about(50, 11), (-2000, -2000, 2000, 2000)),
}
SAYS = {
    "refusal": "too many requests.*Synthetic limit exceeded",
    "busy": "busy or down",
    "hang-up": "could not be reached",
    "silence": "did not answer within",
    "trickle": "did not answer within",
    "endless": "more than the limit",
}


def set_terms(monkeypatch, service, **changes):
    monkeypatch.setitem(client.TERMS, service, replace(client.TERMS[service], **changes))
    client.start_afresh()


@pytest.mark.parametrize("how", FAILURES)
@pytest.mark.parametrize("key", ASK)
def test_a_failure_names_the_service_and_is_not_remembered(key, how, stand_in, monkeypatch):
    stand_in.fail(key, how)
    monkeypatch.setattr(client, "PAUSE_S", 0)
    monkeypatch.setattr(transfer, "USUAL_QUIET_S", 0)
    with monkeypatch.context() as hurried:
        if how in ("silence", "trickle"):
            set_terms(hurried, SERVICES[key], seconds=0.3)
        with pytest.raises(ServiceError, match=SAYS.get(how, "sent a reply that")) as failure:
            ASK[key]()
    assert str(failure.value).startswith(SERVICES[key].name)
    assert "127.0.0.1" not in str(failure.value)
    stand_in.reset()
    assert ASK[key]()
    assert len(stand_in.asked(key)) == 1


@pytest.mark.parametrize("key", ASK)
def test_an_empty_address_switches_a_service_off(key, stand_in, monkeypatch):
    monkeypatch.setenv(SERVICES[key].setting, "")
    with pytest.raises(ServiceError, match="switched off"):
        ASK[key]()
    assert stand_in.requests == []


@pytest.mark.parametrize(
    ("name", "status", "words"),
    [("remark_timeout.json", 200, "did not finish.*timed out"), ("bad_request.html", 400, "status 400")],
)
def test_overpass_recorded_failures_are_never_an_empty_map(name, status, words, shared, stand_in):
    stand_in.reply("overpass", shared / "services/overpass" / name, status)
    with pytest.raises(ServiceError, match=words):
        ASK["overpass"]()


@pytest.mark.parametrize(
    "body",
    [
        b'{"elements": [{"type": "way", "tags": {"building": "yes"}, "nodes": [1, 2]}]}',
        b'{"elements": [{"type": "way", "tags": {"building": "yes"}, "geometry": []}]}',
        b'{"elements": [{"type": "way", "tags": {"building": "yes"}, "geometry": [null, null]}]}',
        b'{"elements": [{"type": "node", "tags": {"building": "yes"}, "lat": 5e6, "lon": 4e5}]}',
        b'{"elements": [{"type": "node", "lat": 50, "lon": 11}]}',
        b'{"elements": {}}',
        b'{"elements": [], "remark": "runtime error: out of memory"}',
    ],
)
def test_a_map_in_another_form_is_refused(body, stand_in):
    stand_in.reply("overpass", body)
    with pytest.raises(ServiceError, match=OVERPASS.name):
        ASK["overpass"]()


@pytest.mark.parametrize(
    ("end", "variables"), [("2020-01-31", "wind_speed_100m"), ("2020-12-31", "wind_speed_10m")]
)
def test_hours_that_are_too_few_or_too_low_are_refused(end, variables, stand_in):
    query = {
        "latitude": "1",
        "longitude": "1",
        "start_date": "2020-01-01",
        "end_date": end,
        "hourly": variables,
    }
    stand_in.reply("archive", synthetic_replies.archive(query))
    with pytest.raises(ServiceError, match="cannot be used"):
        ASK["archive"]()


def test_requests_follow_the_contracts_and_keep_a_key_in_the_address(stand_in, monkeypatch):
    monkeypatch.setenv(ARCHIVE.setting, f"{ARCHIVE.url}?apikey=synthetic")
    for ask in ASK.values():
        ask()
    assert all(request.user_agent.startswith("Windplan/") for request in stand_in.requests)
    assert stand_in.asked("atlas")[0].query == {"latitude": "50.0000", "longitude": "11.0000"}
    hours = stand_in.asked("archive")[0].query
    assert (hours["models"], hours["wind_speed_unit"], hours["apikey"]) == ("era5", "ms", "synthetic")
    assert (hours["start_date"][4:], hours["end_date"][4:]) == ("-01-01", "-12-31")
    box = stand_in.asked("overpass")[0].query["data"].partition("[building](")[2].partition(")")[0].split(",")
    # At 50° N a degree is 111.23 km northward and 71.70 km eastward.
    assert np.array(box, float) == pytest.approx([49.98202, 10.97211, 50.01798, 11.02789], abs=3e-5)


def test_the_cache_saves_requests_and_is_bounded(stand_in, monkeypatch):
    monkeypatch.setattr(
        client, "MOST_CACHED_BYTES", 2.5 * len(zlib.compress(synthetic_replies.search({"name": "Aa"}), 1))
    )
    for name in ("Aa", "Aa", "Bb", "Cc", "Bb", "Aa"):
        find_places(name)
    assert [request.query["name"] for request in stand_in.requests] == ["Aa", "Bb", "Cc", "Aa"]


def test_a_service_gets_one_request_at_a_time(monkeypatch):
    under_way, most, search = [], [], synthetic_replies.search

    def slowly(query):
        under_way.append(query)
        time.sleep(0.05)
        most.append(len(under_way))
        under_way.remove(query)
        return search(query)

    monkeypatch.setattr(synthetic_replies, "search", slowly)
    set_terms(monkeypatch, SEARCH, patience_s=60)
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(find_places, ["Aa", "Bb", "Cc", "Dd"]))
    assert most == [1, 1, 1, 1]


def test_a_spent_allowance_refuses_without_asking(stand_in, monkeypatch):
    set_terms(monkeypatch, ATLAS, most_calls={3600: 2})
    fetch_climate(50, 11), fetch_climate(51, 11)
    with pytest.raises(ServiceError, match="allowance for the next 60 minutes"):
        fetch_climate(52, 11)
    assert len(stand_in.requests) == 2


def test_no_span_ever_holds_more_than_its_allowance():
    random, limits = np.random.default_rng(0), {60: 500, 3600: 4000}
    allowance, now, spent = Allowance(limits), 0.0, []
    for calls in random.uniform(1, 140, 300):
        now += random.exponential(3)
        now += allowance.wait_s(calls, now)
        allowance.spend(calls, now)
        spent.append((now, calls))
        for span, most in limits.items():
            assert sum(each for then, each in spent if then > now - span + 1e-6) <= most
    assert sum(calls for _, calls in spent) / now > 4000 / 3600


def test_the_allowances_are_below_open_meteos_quota():
    for span, quota in {60: 600, 3600: 5000, 86_400: 10_000}.items():
        assert client.TERMS[ARCHIVE].most_calls[span] + client.TERMS[SEARCH].most_calls[span] < quota


def test_a_request_that_waits_can_be_stopped(stand_in):
    stand_in.fail("atlas", "silence")
    stop = threading.Event()
    threading.Timer(0.2, stop.set).start()
    with pytest.raises(ServiceError, match="stopped"):
        fetch_climate(50, 11, should_stop=stop.is_set)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("50.02, 11.58", (50.02, 11.58)),
        ("-33.9 −70.5", (-33.9, -70.5)),
        ("50,02; 11,58", (50.02, 11.58)),
        ("50,02 11,58", (50.02, 11.58)),
        ("50,11", (50, 11)),
        ("50.5N 3.25W", (50.5, -3.25)),
        ("3.25° W, 50.5° S", (-50.5, -3.25)),
        ("50°01'12\"N 11°34'48\"E", (50.02, 11.58)),
        ("N 50.02 E 11.58", (50.02, 11.58)),
        ("w3.25, s50.5", (-50.5, -3.25)),
        ("N50° 01.2’ E011° 34.8’", (50.02, 11.58)),
        ("50 01 12 N 11 34 48 E", (50.02, 11.58)),
        ("(lat: 50.02, lon: 11.58)", (50.02, 11.58)),
        ("lng=11.58 lat=50.02", (50.02, 11.58)),
    ],
)
def test_coordinates_are_read_without_asking_anyone(text, place, stand_in):
    (found,) = find_places(text)
    assert (found.latitude_deg, found.longitude_deg) == pytest.approx(place)
    assert stand_in.requests == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("95.1, 11.2", "latitude"),
        ("x" * 101, "100 characters"),
        ("@50.0213,11.5871,15z", "could not be read"),
    ],
)
def test_a_senseless_search_is_refused(text, words, stand_in):
    with pytest.raises(InputError, match=words):
        find_places(text)
    assert stand_in.requests == []


@pytest.mark.parametrize("text", ["114 55", "N1 9GU", "E1 6AN", "N1E 2S3", "00-950", "Long Eaton"])
def test_a_postcode_is_no_pair_of_coordinates(text):
    assert find_places(text)[0].name.startswith(text)


def test_a_place_on_the_meridian_of_greenwich_is_found(stand_in):
    stand_in.reply("search", b'{"results": [{"name": "Synthetic", "latitude": 51.5}]}')
    assert [(each.latitude_deg, each.longitude_deg) for each in find_places("Synthetic")] == [(51.5, 0)]


def test_recorded_searches(shared, stand_in):
    def found(name):
        stand_in.reply("search", shared / f"services/open_meteo/geocoding_{name}.json")
        return find_places(name)

    best = found("enschede")[0]
    assert (best.name[:9], best.latitude_deg, best.longitude_deg) == ("Enschede,", 52.21833, 6.89583)
    assert found("empty") == ()
    assert found("missing_fields")[0].name == "Antarctica"


def test_the_command_checks_each_service(windplan, stand_in, monkeypatch):
    monkeypatch.setenv(SEARCH.setting, "")
    states = {key: check["state"] for key, check in windplan("services", "--json").json.items()}
    assert states == dict.fromkeys(SERVICES, "ok") | {"search": "off"}
    client.start_afresh()
    stand_in.fail("tiles", "web page")
    stand_in.reply("overpass", b'{"elements": []}')
    finished = windplan("services")
    assert finished.status == 2
    assert [line.split()[0] for line in finished.err.splitlines()[1:]] == [
        "ok",
        "ok",
        "off",
        "failed",
        "ok",
        "failed",
    ]


@pytest.fixture
def other_server():
    with StandIn() as other:
        allow(other.port)
        yield other


@pytest.mark.parametrize("status", [301, 302, 307, 308])
def test_a_services_own_redirect_is_followed_with_its_form(status, stand_in):
    stand_in.first("overpass", Answer(status, headers={"Location": "/overpass/moved"}))
    assert ASK["overpass"]().layers
    first, second = stand_in.requests
    assert first.query == second.query


def test_a_redirect_to_another_server_or_in_a_circle_is_not_followed(stand_in, other_server):
    stand_in.first("atlas", Answer(302, headers={"Location": other_server.settings[ATLAS.setting]}))
    with pytest.raises(ServiceError, match="outside its own domain"):
        ASK["atlas"]()
    assert other_server.requests == []
    stand_in.first("atlas", *[Answer(302, headers={"Location": "/atlas"})] * 9)
    with pytest.raises(ServiceError, match="more than 4 times"):
        ASK["atlas"]()


@pytest.mark.parametrize(
    ("first", "location", "is_followed"),
    [
        ("https://api.wind.test/a", "https://wind.test/b", True),
        ("https://api.wind.test/a", "//files.wind.test/b", True),
        ("http://wind.test/a", "https://wind.test/a", True),
        ("https://api.wind.test/a", "http://api.wind.test/a", False),
        ("https://api.wind.test/a", "https://otherwind.test/a", False),
        ("https://wind.co.test/a", "https://other.co.test/a", False),
    ],
)
def test_which_addresses_are_a_services_own(first, location, is_followed):
    assert bool(transfer.own_redirect(first, first, location)) == is_followed


def test_a_gateways_timeout_is_tried_once_more_and_then_the_next_server(stand_in, other_server, monkeypatch):
    monkeypatch.setattr(client, "PAUSE_S", 0)
    monkeypatch.setenv(OVERPASS.setting, f"{OVERPASS.url}, {other_server.settings[OVERPASS.setting]}")
    for timeouts, asked_elsewhere in ((1, 0), (2, 1)):
        client.start_afresh()
        stand_in.reset()
        stand_in.first("overpass", *[Answer(504)] * timeouts)
        assert ASK["overpass"]().layers
        assert (len(stand_in.requests), len(other_server.requests)) == (2, asked_elsewhere)


def test_the_atlas_has_a_second_address_with_its_own_fields(stand_in, monkeypatch):
    second = f"{ATLAS.url}?{ATLAS.usual_urls[1].partition('?')[2]}"
    monkeypatch.setenv(ATLAS.setting, f"{ATLAS.url} {second}")
    stand_in.reply("atlas", synthetic_replies.atlas({"latitude": "50", "longitude": "11"}))
    stand_in.first("atlas", Answer(200, b"<html>Synthetic sign-in page</html>"))
    assert ASK["atlas"]()
    assert stand_in.requests[1].query == {"lat": "50.0000", "long": "11.0000"}
    assert stand_in.requests[1].referer


@pytest.mark.parametrize(("asked", "quiet_s"), [(None, 30), ("100", 100), ("date", 600), ("soon", 30)])
def test_after_too_many_requests_nobody_asks_for_as_long_as_the_service_says(
    asked, quiet_s, stand_in, monkeypatch
):
    asked = formatdate(time.time() + quiet_s, usegmt=True) if asked == "date" else asked
    stand_in.first("atlas", Answer(429, headers={"Retry-After": asked} if asked else {}))
    with ThreadPoolExecutor(5) as pool:
        tries = [pool.submit(fetch_climate, 50, east) for east in range(5)]
    assert all(isinstance(each.exception(), ServiceError) for each in tries)
    now = time.monotonic
    monkeypatch.setattr(client, "time", SimpleNamespace(monotonic=lambda: now() + quiet_s - 15))
    with pytest.raises(ServiceError, match="wants no request for another"):
        ASK["atlas"]()
    assert len(stand_in.requests) == 1
    monkeypatch.setattr(client, "time", SimpleNamespace(monotonic=lambda: now() + quiet_s))
    assert ASK["atlas"]()


def test_the_hosts_contact_goes_with_every_request(stand_in, monkeypatch):
    monkeypatch.setenv("WINDPLAN_CONTACT", " host@wind.test\n")
    ASK["search"]()
    assert stand_in.requests[0].user_agent.endswith("; host@wind.test)")


def test_one_setting_switches_off_every_service_that_has_no_address(monkeypatch):
    monkeypatch.setenv("WINDPLAN_SERVICES", "off")
    for service in SERVICES.values():
        if service is not ATLAS:
            monkeypatch.delenv(service.setting)
    assert [key for key, service in SERVICES.items() if service.is_on] == ["atlas"]
    assert len(ATLAS.urls) == 1
