"""What the trainer is asked for, moment by moment."""

import math
from dataclasses import dataclass

from coach.live.ride import LiveRide
from coach.live.setup import TrainerMode
from coach.live.update import Phase
from hardware.load import Erg, Load, Released, RollDown, Slope
from policies.kernels.laws import WALK_M_S
from policies.plan import Mode

RAMP_S = 4.0
PEDALLING_RPM = 20.0
PEDALLING_W = 20.0
ROLLING_M_S = 2.0
# ERG answers slower legs with more force, which slows them further, so it must give way first.
COLLAPSED_RPM = 50.0
COLLAPSED_M_S = 2.0
COLLAPSED_SHARE = 0.7
USUAL_OVER_S = 20.0
EASED_SHARE = 0.5
EASE_OFF_S = 2.0


@dataclass
class _CollapseDetector:
    """Cadence or wheel speed, against what has been usual. A sensor that only ever reads 0 is ignored."""

    floor: float
    usual: float = 0.0

    def has_collapsed(self, value: float | None, dt_s: float) -> bool:
        if value is None or not (value or self.usual):
            return False
        self.usual = self.usual or value
        self.usual += (value - self.usual) * -math.expm1(-dt_s / USUAL_OVER_S)
        return value < max(self.floor, COLLAPSED_SHARE * self.usual)


class Resistance:
    def __init__(self, trainer: TrainerMode) -> None:
        self._trainer = trainer
        self._then_s: float | None = None
        # How much of the load is on, as it ramps up; and how much ERG dares to ask for.
        self._ramp = 0.0
        self._erg_share = 1.0
        self._forget_spin()

    def _forget_spin(self) -> None:
        self._cadence, self._wheel = _CollapseDetector(COLLAPSED_RPM), _CollapseDetector(COLLAPSED_M_S)

    def load(self, ride: LiveRide) -> Load:
        now_s = ride.sensors.now_s or 0.0
        dt_s = 0.0 if self._then_s is None else min(now_s - self._then_s, 1.0)
        self._then_s = now_s
        if ride.rolling_down or ride.sensors.stale or ride.phase in (Phase.PAUSED, Phase.FINISHED):
            self._ramp = 0.0
            self._forget_spin()
            return RollDown() if ride.rolling_down else Released()
        pedalling = _is_pedalling(ride)
        if pedalling:
            self._ramp = min(self._ramp + dt_s / RAMP_S, 1.0)
        if self._ramp == 0:
            return Released()
        held = ride.phase is Phase.RIDING and ride.target.mode in (Mode.CP, Mode.STEADY)
        if self._trainer == "erg" and held:
            return self._erg(ride, pedalling, dt_s)
        self._erg_share = 1.0
        self._forget_spin()
        return _slope(ride, self._ramp)

    def _erg(self, ride: LiveRide, pedalling: bool, dt_s: float) -> Load:
        sensors = ride.sensors
        legs = self._cadence.has_collapsed(sensors.fresh(sensors.cadence), dt_s)
        wheel = self._wheel.has_collapsed(sensors.fresh(sensors.speed), dt_s)
        if legs or wheel:
            self._erg_share = max(self._erg_share - (1 - EASED_SHARE) * dt_s / EASE_OFF_S, EASED_SHARE)
        else:
            self._erg_share = min(self._erg_share + (1 - EASED_SHARE) * dt_s / (2 * RAMP_S), 1.0)
        if not pedalling:
            # Nobody can start again against the full load.
            self._ramp = max(self._ramp - dt_s / EASE_OFF_S, 0.0)
        # At a standstill the modelled maximum is 0, from which the rider could never move off.
        speed_m_s = max(ride.position.speed_m_s, WALK_M_S)
        most_w = ride.policy.physics.max_power_w(speed_m_s, ride.balance.w_prime_j)
        return Erg(min(ride.target.power_w, most_w) * self._ramp * self._erg_share)


def _is_pedalling(ride: LiveRide) -> bool:
    sensors = ride.sensors
    cadence_rpm = sensors.fresh(sensors.cadence)
    if (sensors.power[0] or 0) >= PEDALLING_W or (cadence_rpm or 0) >= PEDALLING_RPM:
        return True
    # With the load off, power can read 0, and then only the wheel tells.
    return cadence_rpm is None and (sensors.fresh(sensors.speed) or 0) >= ROLLING_M_S


def _slope(ride: LiveRide, share: float) -> Slope:
    """The policy's road; a flat one for the warm-up. A CompuTrainer's own 15.5 N needs no sending."""
    road, rider = ride.policy.road, ride.policy.planned_rider
    cell = road.cell_at(ride.position.distance_m)
    racing, outdoors = ride.phase is Phase.RIDING, road.physics != "computrainer"
    grade = float(road.grade[cell]) if racing else 0.0
    return Slope(
        grade=share * (grade if outdoors else max(grade, 0.0)),
        mass_kg=rider.mass_kg + rider.bike.mass_kg,
        crr=share * rider.bike.crr,
        cda_m2=share * rider.bike.cda_m2 if outdoors else 0.0,
        air_density_kg_m3=float(road.air_density_kg_m3[cell]),
        headwind_m_s=float(road.headwind_m_s[cell]) if racing and outdoors else 0.0,
    )
