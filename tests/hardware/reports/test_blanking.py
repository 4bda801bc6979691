from hypothesis import given
from hypothesis import strategies as st

from hardware.reports.blanking import blanked
from hardware.reports.replay import replayed
from hardware.reports.report import Report
from hardware.traffic import Packet
from tests.emulators.ant import PowerMeter, broadcast

SERIAL = b"\xde\xad\xbe\xef"


@given(st.integers(1, 50), st.integers(1, 12))
def test_ant_numbers_and_serials_go_wherever_the_reads_are_cut(size, cut):
    meter = PowerMeter(0xCAFE)
    frames = [broadcast(meter.number, 11, meter.next_page()) for _ in range(20)]
    frames += [broadcast(meter.number, 11, b"\x51\xff\xff\x01" + SERIAL)]
    frames += [broadcast(0xF00D, 120, b"\x82\x01\xde\xad\0\0\0\x96"), frames[3][:-cut], frames[4]]
    stream = b"".join(frames)[cut:]
    traffic = [Packet(at / 96, "in", stream[at : at + size]) for at in range(0, len(stream), size)]
    report = Report("ant", (0xCAFE,), traffic=traffic)
    clean = blanked(report, [])
    content = b"".join(packet.data for packet in clean.traffic)
    assert not any(secret in content for secret in (b"\xfe\xca", b"\x0d\xf0", SERIAL[:2]))
    assert replayed(clean) == replayed(report) != []


def test_a_half_written_record_and_a_warning_name_no_one():
    traffic = [Packet(0, "in", b'[{"name":"Dubois","power":200}]'), Packet(1, "in", b'[{"name":"Dubois","p')]
    clean = blanked(Report("tpv", warnings=["Suito 12 is 34 m off"], traffic=traffic), ["Suito 12"])
    assert b"Dubois" not in b"".join(packet.data for packet in clean.traffic)
    assert clean.warnings == ["… is # m off"] and [r.power_w for r in replayed(clean)] == [200, 200]
