"""Which serial ports there are, and whether a CompuTrainer is on each."""

import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass

from hardware.computrainer.faults import OWN_DRAG, fault
from hardware.computrainer.ports import Port, serial_ports
from hardware.computrainer.source import CompuTrainer
from hardware.computrainer.telemetry import Unit

# Longer than a working port takes to give a verdict of its own.
PATIENCE_S = 6.0


@dataclass(frozen=True)
class Finding:
    """A usable port has a `unit`. Any other has a `reason`, and a `message` for the user."""

    port: Port
    unit: Unit | None = None
    reason: str = ""
    message: str = ""

    @property
    def summary(self) -> str:
        unit = self.unit
        if unit is None:
            return self.message
        state = f"calibrated at {unit.roll_down_lb:.2f} lb" if unit.calibrated else "not calibrated"
        cadence = "with a" if unit.cadence_sensor else "with no"
        found = f"A CompuTrainer{' Pro' if unit.pro_model else ''}, {state}, {cadence} cadence sensor."
        return f"{found} {OWN_DRAG}" if unit.ignores_drag else found


def survey(named: Iterable[str] = (), cancel: threading.Event | None = None) -> list[Finding]:
    """Ask the `named` ports and every USB adapter, all at once. Usable ports come first."""
    cancel = cancel or threading.Event()
    named = list(named)
    ports = {name: Port(name) for name in named} | {port.name: port for port in serial_ports()}
    asked = {name: CompuTrainer(name) for name, port in ports.items() if port.usb or name in named}
    for trainer in asked.values():
        trainer.start()
    try:
        deadline_s = time.monotonic() + PATIENCE_S
        while not all(map(_has_verdict, asked.values())) and time.monotonic() < deadline_s:
            if cancel.wait(0.05):
                return []
        findings = [_finding(port, asked.get(name)) for name, port in ports.items()]
        return sorted(findings, key=lambda finding: finding.unit is None)
    finally:
        for trainer in asked.values():
            trainer.stop()


def _has_verdict(trainer: CompuTrainer) -> bool:
    status = trainer.status()
    return bool(status.reason) or (status.connected and None not in vars(trainer.unit).values())


def _finding(port: Port, trainer: CompuTrainer | None) -> Finding:
    if trainer is None:
        error = fault("not_asked", port.name)
    elif (status := trainer.status()).connected:
        return Finding(port, trainer.unit)
    elif status.reason:
        return Finding(port, None, status.reason, status.message)
    else:
        error = fault("blocked", port.name)
    return Finding(port, None, error.reason, str(error))
