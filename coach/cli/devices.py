"""`derny devices`: ports and Bluetooth devices, and why one cannot be used."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from typing import Any

import click

from coach.cli.output import json_option, print_json, print_table, tell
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
    help="How long to listen for Bluetooth devices; 0 leaves Bluetooth alone.",
)
@json_option
def command(named: tuple[str, ...], scan_s: int, as_json: bool) -> None:
    """List serial ports and Bluetooth devices, and say why one cannot be used."""
    if not as_json:
        tell("Looking for devices…")
    with ThreadPoolExecutor(1) as pool:
        surveying = pool.submit(survey, named)
        devices, problem = _listen(scan_s) if scan_s else ([], None)
        ports = [_port_entry(finding) for finding in surveying.result()]
    if as_json:
        print_json({"ports": ports, "bluetooth": devices, "bluetooth_problem": problem})
        return
    _print_ports(ports)
    if scan_s:
        _print_bluetooth(devices, problem)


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


def _print_ports(ports: list[Entry]) -> None:
    click.echo("Serial ports")
    if not ports:
        click.echo("  None. For a CompuTrainer, plug in its USB cable.")
    for port in ports:
        click.echo(f"  {port['port']}  {port['description']}".rstrip())
        click.echo(f"    {port['message']}")
        if port["source"]:
            click.echo(f'    Ride with --source "{port["source"]}"')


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
