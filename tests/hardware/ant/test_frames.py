from hypothesis import given, settings
from hypothesis import strategies as st

from hardware.ant import commands
from hardware.ant.decoder import Decoder
from hardware.ant.frames import Deframer, Heard, Message, frame, page_in
from hardware.load import Erg, Released, Slope
from tests.emulators.ant import broadcast

REAL = bytes.fromhex("A4 14 4E 00 10 98 AA 73 FA 05 39 01 E0 6C 4A 0B 05 10 01 6D 00 4E CC 5E")
pages = st.binary(min_size=8, max_size=8)
cut_frames = st.builds(lambda page, end: broadcast(7, 11, page)[:end], pages, st.integers(1, 23))
rubbish = st.lists(st.binary(max_size=30) | cut_frames | st.just(b"\xa4"), max_size=4).map(b"".join)


def test_a_real_frame_names_its_sender():
    (message,) = Deframer().feed(REAL + b"\0\0")
    assert page_in(message) == Heard(19052, 11, bytes.fromhex("10 98 AA 73 FA 05 39 01"))


@settings(max_examples=300)
@given(st.lists(rubbish, min_size=1, max_size=4), st.integers(1, 60))
def test_the_next_frame_is_found_at_once_after_any_bytes_however_reads_are_cut(gaps, size):
    deframer, wanted = Deframer(), Message(0x4E, REAL[3:-1])
    for gap in gaps:
        data = gap + REAL
        found = [m for at in range(0, len(data), size) for m in deframer.feed(data[at : at + size])]
        assert found[-1] == wanted and found.count(wanted) == 1


def test_a_cut_frame_that_passes_its_check_by_chance_is_no_page():
    for byte in range(256):
        assert len(Deframer().feed(REAL[:10] + bytes([byte]) + REAL)) == 1


@given(st.lists(st.tuples(st.sampled_from([11, 17, 120, 121, 122, 123, 5]), st.integers(0, 0x21), pages)))
def test_no_page_gives_what_no_rider_can(sent):
    decoder = Decoder([1])
    for index, (device_type, kind, page) in enumerate(sent * 2):
        for reading in decoder.feed(broadcast(1, device_type, bytes([kind]) + page[1:]), index / 4):
            assert 0 <= reading.power_w <= 3000


def test_commands_are_those_that_other_programs_send():
    sent = [frame(message).hex(" ").upper() for message in (commands.RESET, *commands.scanning())]
    assert {"A4 01 4A 00 EF", "A4 09 46 00 B9 A5 21 FB BD 72 C3 45 64", "A4 02 45 00 39 DA"} < set(sent)
    assert sent[-1] == "A4 01 5B 00 FE"
    for load, wanted in (
        (Erg(200), ["31ffffffffff2003"]),
        (Released(), ["31ffffffffff0000", "30ffffffffffff00"]),
        (
            Slope(-0.0024, 85, 0.004, 0.425, 1.2, 20 / 3.6),
            ["33ffffffff084e50", "32ffffffff339364", "374c1dff8f0c4600"],
        ),
    ):
        assert [page.hex() for page in commands.pages_for(load)] == wanted
