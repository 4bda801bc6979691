import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from hardware.games import sauce, tpv
from hardware.games.decoder import Decoder, Unusable


def focus(**values):
    return json.dumps([{"name": "Zoë", "power": 200, "speed": 10000} | values], ensure_ascii=False)


def reason(decoder, data, time_s=0.0):
    with pytest.raises(Unusable) as caught:
        decoder.feed(data, time_s)
    return caught.value.reason


def test_the_games_own_records(shared):
    folder = shared / "files" / "network"
    reading = Decoder(tpv.parse).feed((folder / "focus.json").read_bytes(), 1.0)
    assert (reading.power_w, reading.speed_m_s, reading.distance_m) == approx((154, 1.901, 3410))
    for line in (folder / "sauce-events.jsonl").read_text().splitlines()[2:]:
        reading = Decoder(sauce.parse).feed(json.dumps(json.loads(line)["data"]).encode(), 1.0)
        assert (reading.power_w, reading.speed_m_s, reading.distance_m) == approx((280, 11, 1011))
        assert (reading.cadence_rpm, reading.heart_rate_bpm) == (90, 160)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_any_encoding(encoding):
    assert Decoder(tpv.parse).feed(focus().encode(encoding), 0.0).power_w == 200


def test_a_half_written_file_is_bridged_but_not_for_long():
    decoder, data = Decoder(tpv.parse), focus().encode()
    assert reason(decoder, data[:9]) == "garbled"
    decoder.feed(data, 0.0)
    assert {decoder.feed(data[:end], 1.0).power_w for end in range(len(data))} == {200}
    assert reason(decoder, b"", 4.0) == "garbled"


def test_another_rider_in_view_is_no_data():
    decoder = Decoder(tpv.parse)
    decoder.feed(focus().encode(), 0.0)
    assert reason(decoder, focus(name="Bot").encode()) == "other_rider"


def test_the_distance_goes_on_over_a_new_event_and_a_jump():
    decoder, shown = Decoder(tpv.parse), [5000, 5010, 0, 10, 500_000, 500_010]
    readings = [decoder.feed(focus(distance=metres).encode(), at) for at, metres in enumerate(shown)]
    assert [reading.distance_m for reading in readings] == [5000, 5010, 5010, 5020, 5020, 5030]


def test_an_old_sample_is_carried_forward_and_then_is_no_data():
    def reply(age_ms):
        return json.dumps({"age": age_ms, "state": {"power": 250, "speed": 36, "distance": 100}}).encode()

    decoder = Decoder(sauce.parse)
    assert decoder.feed(reply(5000), 0.0).distance_m == 150
    assert reason(decoder, reply(5001)) == reason(decoder, b"null") == "no_data"


keys = st.sampled_from(["state", "age", "power", "speed", "distance", "name", "heartrate", "athleteId"])
leaves = st.none() | st.booleans() | st.floats() | st.integers() | st.just(10**400) | st.text(max_size=3)
records = st.recursive(leaves, lambda inner: st.lists(inner, max_size=2) | st.dictionaries(keys, inner))


@given(st.lists(st.binary() | records.map(lambda record: json.dumps(record).encode()), max_size=4))
def test_anything_else_is_a_sound_reading_or_unusable(replies):
    for decoder in (Decoder(sauce.parse), Decoder(tpv.parse)):
        for reply in replies:
            with suppress(Unusable):
                assert 0 <= decoder.feed(reply, 0.0).power_w <= 3000
