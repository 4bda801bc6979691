"""A report's traffic, through the decoders that a ride uses."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from hardware.ant.decoder import Decoder as AntDecoder
from hardware.bluetooth.decoder import PARSERS
from hardware.bluetooth.decoder import Decoder as BluetoothDecoder
from hardware.computrainer.decoder import Decoder as CompuTrainerDecoder
from hardware.games import sauce, tpv
from hardware.games.decoder import Decoder as GameDecoder
from hardware.games.decoder import Unusable
from hardware.reading import Reading
from hardware.reports.report import Report
from hardware.traffic import Packet

Decode = Callable[[Packet], Iterable[Reading | None]]


def _new_decoder(report: Report) -> Decode | None:
    match report.source:
        case "ant":
            ant = AntDecoder(report.sensors)
            return lambda packet: ant.feed(packet.data, packet.time_s)
        case "computrainer":
            computrainer = CompuTrainerDecoder()
            return lambda packet: computrainer.feed(packet.data, packet.time_s)
        case "bluetooth":
            bluetooth = BluetoothDecoder()
            return lambda p: [bluetooth.feed(p.channel, p.data, p.time_s)] if p.channel in PARSERS else []
        case "sauce" | "tpv":
            game = GameDecoder(sauce.parse if report.source == "sauce" else tpv.parse)
            return lambda packet: [game.feed(packet.data, packet.time_s)]
    return None


def replayed(report: Report) -> list[Reading]:
    """A screen has no traffic that could be shared, so its readings stand as they are."""
    decode, readings = _new_decoder(report), list[Reading]()
    for packet in report.traffic:
        if packet.way == "link":
            decode = _new_decoder(report)
        elif packet.way == "in" and decode:
            with suppress(Unusable):
                readings += filter(None, decode(packet))
    return readings if decode else report.readings
