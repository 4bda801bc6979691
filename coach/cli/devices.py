"""`derny devices`: ports, Bluetooth devices, ANT+ sensors and games, and why one cannot be used."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from typing import Any

import click

from coach.cli.output import json_option, print_json, print_table, tell
from coach.riding.kinds.kind import SourceKind
from coach.riding.sources import SOURCES
from hardware.computrainer.survey import Finding, survey
from hardware.errors import DeviceError

Entry = dict[str, Any]


@click.command()
@click.option(
    "--port",
    "named",
    multiple=True,
    metavar="PORT",
    help="Also try this port. USB adapters are always tried.",
)
@click.option(
    "--scan",
    "scan_s",
    type=click.IntRange(0, 60),
    default=4,
    show_default=True,
    metavar="SECONDS",
    help="How long to listen for Bluetooth devices and ANT+ sensors; 0 leaves both alone.",
)
@json_option
def command(named: tuple[str, ...], scan_s: int, as_json: bool) -> None:
    """List serial ports, Bluetooth devices, ANT+ sensors and games, and say why one cannot be used."""
    if not as_json:
        tell("Looking for devices…")
    with ThreadPoolExecutor(1) as pool:
        surveying = pool.submit(survey, named)
        # After the ports, since a stick may be one of them.
        hearing = pool.submit(lambda: _listen_on_ant(scan_s) if scan_s else ([], None))
        devices, problem = _listen(scan_s) if scan_s else ([], None)
        games = [_game_entry(kind) for kind in SOURCES.values() if kind.physics == "game"]
        ports = [_port_entry(finding) for finding in surveying.result()]
        sensors, ant_problem = hearing.result()
    if as_json:
        radios = {
            "bluetooth": devices,
            "bluetooth_problem": problem,
            "ant": sensors,
            "ant_problem": ant_problem,
        }
        print_json({"ports": ports, **radios, "games": games})
        return
    _print_ports(ports)
    if scan_s:
        _print_bluetooth(devices, problem)
        _print_ant(sensors, ant_problem)
    click.echo("Games")
    for game in games:
        _print_entry(game["name"], game)


def _port_entry(finding: Finding) -> Entry:
    return {
        "port": finding.port.name,
        "description": finding.port.description,
        "usable": finding.unit is not None,
        "reason": finding.reason or None,
        "message": finding.summary,
        "source": f"computrainer:{finding.port.name}" if finding.unit else None,
        "unit": asdict(finding.unit) if finding.unit else None,
    }


def _listen(scan_s: float) -> tuple[list[Entry], Entry | None]:
    try:
        from hardware.bluetooth.radio import GIVE_POWER, scan, unique_name

        nearby = scan(scan_s)
    except ImportError as error:
        return [], {"reason": "library", "message": f"bleak did not load ({error}). Install Derny again."}
    except DeviceError as error:
        return [], {"reason": error.reason, "message": str(error)}
    return [
        {
            "name": device.name,
            "address": device.address,
            "kind": device.kind,
            "signal_dbm": device.signal_dbm if device.has_signal else None,
            "source": f"bluetooth:{unique_name(device, nearby)}" if device.kind in GIVE_POWER else None,
            "strap": None if device.kind in GIVE_POWER else unique_name(device, nearby),
        }
        for device in nearby
    ], None


def _listen_on_ant(scan_s: float) -> tuple[list[Entry], Entry | None]:
    from hardware.ant.survey import survey as sensors_in_range

    timer = threading.Timer(scan_s, (enough := threading.Event()).set)
    timer.start()
    try:
        sensors = sensors_in_range(None, enough)
    except DeviceError as error:
        return [], {"reason": error.reason, "message": str(error)}
    finally:
        timer.cancel()
    return [{"name": each.label, "source": "ant:usb", "sensor": each.number} for each in sensors], None


def _game_entry(kind: SourceKind) -> Entry:
    assert kind.detail and kind.detail.search
    try:
        found = kind.detail.search("", threading.Event())
    except DeviceError as error:
        return {"name": kind.title, "source": None, "reason": error.reason, "message": str(error)}
    return {"name": kind.title, "source": kind.name, "reason": None, "message": found.report}


def _print_ports(ports: list[Entry]) -> None:
    click.echo("Serial ports")
    if not ports:
        click.echo("  None. For a CompuTrainer, plug in its USB cable.")
    for port in ports:
        _print_entry(f"{port['port']}  {port['description']}".rstrip(), port)


def _print_entry(title: str, entry: Entry) -> None:
    click.echo(f"  {title}\n    {entry['message']}")
    if entry["source"]:
        click.echo(f'    Ride with --source "{entry["source"]}"')


def _print_ant(sensors: list[Entry], problem: Entry | None) -> None:
    click.echo("ANT+")
    if not sensors:
        click.echo(f"  {problem['message'] if problem else 'Nothing in range. Pedal to wake your sensors.'}")
    rows = [(f"  {each['name']}", f"--source {each['source']} --sensor {each['sensor']}") for each in sensors]
    print_table(rows, text_columns=2)


def _print_bluetooth(devices: list[Entry], problem: Entry | None) -> None:
    click.echo("Bluetooth")
    if problem:
        click.echo(f"  {problem['message']}")
    elif not devices:
        click.echo("  Nothing in range. Pedal to wake the trainer, and close other apps that use it.")
    rows = [
        (
            f"  {device['name'] or device['address']}",
            device["kind"],
            f"{device['signal_dbm']} dBm" if device["signal_dbm"] else "",
            f'--source "{device["source"]}"' if device["source"] else f'--strap "{device["strap"]}"',
        )
        for device in devices
    ]
    print_table(rows, text_columns=4)
