"""One rider on one road: how they move, and the most that they can give."""

import copy
import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from policies.arrays import Bytes, Floats, Singles
from policies.course import GRAVITY_M_S2
from policies.kernels import integrate, laws, legs
from policies.kernels.rider_params import gear_table, params_of
from policies.plan import Mode, Plan, Target, held_modes
from policies.rider import Rider
from policies.road import Road

# What the paper's laboratory trainer added to the road's resistance.
COMPUTRAINER_N = 15.5
# A ramp is too steep when, at the speed that CP gives there, a spent rider can turn only this share of CP.
_GRINDING_SHARE = 0.8


class Outcomes(NamedTuple):
    """Where each of several targets leads. `energy` is v²/2."""

    target_w: Singles
    energy: Singles
    w_prime_j: Singles
    time_s: Singles
    work_j: Singles

    def end(self, which: int) -> tuple[float, float, float]:
        """The time taken, and the speed and W′ after it."""
        return float(self.time_s[which]), float(2 * self.energy[which]) ** 0.5, float(self.w_prime_j[which])


def asked_w(target: Target) -> float:
    return laws.ALL_OUT_W if target.mode is Mode.MAX else target.power_w


class Physics:
    def __init__(self, rider: Rider, road: Road, start_speed_m_s: float = 1.0) -> None:
        self.rider, self.road = rider, road
        self.start_speed_m_s = min(start_speed_m_s, float(road.speed_limit_m_s[0]))
        self.body, self.gears = params_of(rider), gear_table(rider.bike)
        self.cells = _cells(rider, road)
        # Whoever pushes nearly as hard as a spent rider can at walking pace is not stopping by choice.
        self._walking_w = 0.8 * self.max_power_w(laws.WALK_M_S, 0)

    @cached_property
    def hold_cp_w(self) -> Floats:
        """The CP that altitude and heat leave the rider in each hold, to the watt."""
        starts, share = self.road.hold_cells, self.road.cp_share
        if share is None:
            return np.full(len(starts) - 1, float(self.rider.cp_w))
        return np.round(self.rider.cp_w * np.add.reduceat(share, starts[:-1]) / np.diff(starts))

    def under(self, ceiling_w: float) -> "Physics":
        """For a plan with no target above a ceiling: a rider who crawls at that has no choice."""
        held = copy.copy(self)
        held.body = self.body._replace(ceiling_w=np.float32(ceiling_w))  # type: ignore[arg-type]
        return held

    def tireless_times_s(self, powers_w: Singles) -> Floats:
        """The time for the whole road at each steady power, for a rider of this build who never tires."""
        tireless = copy.copy(self)
        tireless.body = self.body._replace(cp_w=np.float32(2 * powers_w.max()))  # type: ignore[arg-type]
        start = self.start_speed_m_s, self.rider.w_prime_j
        return tireless.try_targets(0, self.road.length_m, *start, powers_w).time_s.astype(float)

    def max_power_w(self, speed_m_s: float, w_prime_j: float) -> float:
        return laws.max_power_w(self.body, self.gears, float(speed_m_s), self._bounded(w_prime_j))

    @cached_property
    def too_steep(self) -> np.ndarray:
        """For each cell, whether even the lowest gear is too high to ride it at CP."""
        speeds_m_s = np.linspace(laws.WALK_M_S, 5, 19)
        turned = [self.max_power_w(speed, 0) >= _GRINDING_SHARE * self.rider.cp_w for speed in speeds_m_s]
        slowest_m_s = speeds_m_s[turned.index(True) if any(turned) else -1]
        return self.cells[:, laws.SLOPE] * slowest_m_s > self.rider.cp_w * self.body.efficiency

    def steady_power_w(self, from_m: float, to_m: float, speed_m_s: float) -> float:
        """The power that keeps a speed over a stretch; negative where the rider would have to brake."""
        first, last, _, _ = self._stretch(from_m, to_m)
        cells = self.cells[first : last + 1]
        air_m_s = speed_m_s + cells[:, laws.HEADWIND]
        force_n = cells[:, laws.SLOPE] + cells[:, laws.DRAG] * air_m_s * np.abs(air_m_s)
        return float(force_n.mean() * speed_m_s / self.body.efficiency)

    def advance(
        self, distance_m: float, speed_m_s: float, power_w: float, dt_s: float
    ) -> tuple[float, float]:
        """The distance and speed after `dt_s` at a power. The rider may stop, and start again."""
        cell = self.road.cell_at(distance_m)
        covered_m, speed_m_s = laws.roll(
            self.body,
            self.cells,
            cell,
            float(distance_m - self.road.edges_m[cell]),
            float(speed_m_s),
            max(float(power_w), 0.0),
            float(dt_s),
            bool(power_w >= self._walking_w and speed_m_s >= laws.WALK_M_S),
        )
        return distance_m + covered_m, speed_m_s

    def try_targets(
        self,
        from_m: float,
        to_m: float,
        speed_m_s: float,
        w_prime_j: float,
        targets_w: Singles,
        choosing: bool = False,
    ) -> Outcomes:
        """Cross a stretch at each target, clipped at the rider's maximum.

        With `choosing`, a target that would stall the rider needlessly takes `integrate.NEVER_S`.
        """
        stretch, speed, w = self.start_of(from_m, to_m, speed_m_s, w_prime_j)
        results = np.empty((4, len(targets_w)), np.float32)
        integrate.cross_from(
            self.body, self.gears, self.cells, stretch, choosing, speed, w, targets_w, results
        )
        return Outcomes(targets_w, *results)

    def start_of(
        self, from_m: float, to_m: float, speed_m_s: float, w_prime_j: float
    ) -> tuple[tuple[int, int, float, float], float, float]:
        """A stretch, and the speed and W′ at its start, made safe for the kernels. Raises ValueError."""
        if not math.isfinite(from_m + to_m + speed_m_s + w_prime_j):
            raise ValueError("A distance, speed or W′ is not a finite number.")
        return self._stretch(from_m, to_m), min(max(float(speed_m_s), 0.0), 100.0), self._bounded(w_prime_j)

    def cross(
        self, from_m: float, to_m: float, speed_m_s: float, w_prime_j: float, target: Target
    ) -> tuple[float, float, float]:
        """The time that a stretch takes at one target, and the speed and W′ after it."""
        targets_w = np.array([asked_w(target)], np.float32)
        return self.try_targets(from_m, to_m, speed_m_s, w_prime_j, targets_w).end(0)

    def ride(
        self, edges_m: Floats, power_w: Floats | Sequence[float], mode: Bytes | Sequence[int] | None = None
    ) -> Plan:
        """Follow a list of targets, one between each two edges, from the start line."""
        if mode is None:
            mode = [Target.held(power, self.rider.cp_w).mode for power in power_w]
        states = [(0.0, self.start_speed_m_s, self.rider.w_prime_j)]
        targets = [Target(float(power), Mode(kind)) for power, kind in zip(power_w, mode, strict=True)]
        for from_m, to_m, target in zip(edges_m[:-1], edges_m[1:], targets, strict=True):
            states.append(self.cross(from_m, to_m, *states[-1][1:], target))
        return Plan.of(edges_m, states, targets)

    def ride_holds(self, powers_w: Floats) -> Plan:
        """Follow a held power for each of the road's holds, from the start line."""
        states, hold_cells = np.empty((3, len(powers_w) + 1)), self.road.hold_cells
        states[:, 0] = 0, self.start_speed_m_s, self.rider.w_prime_j
        legs.ride_holds(self.body, self.gears, self.cells, hold_cells, powers_w.astype(np.float32), states)
        time_s, speed_m_s, w_prime_j = states
        mode = held_modes(powers_w, self.hold_cp_w)
        return Plan(self.road.edges_m[hold_cells], time_s, speed_m_s, w_prime_j, powers_w, mode)

    def _bounded(self, w_prime_j: float) -> float:
        return float(min(max(w_prime_j, 0), self.rider.w_prime_j))

    def _stretch(self, from_m: float, to_m: float) -> tuple[int, int, float, float]:
        """The first and last cell, and how much of each lies outside the stretch."""
        edges_m = self.road.edges_m
        first = self.road.cell_at(from_m)
        last = max(first, self.road.cell_at(to_m - 1e-6))
        return (
            first,
            last,
            max(float(from_m - edges_m[first]), 0.0),
            max(float(edges_m[last + 1] - to_m), 0.0),
        )


def _cells(rider: Rider, road: Road) -> Singles:
    bike, indoors = rider.bike, road.physics == "computrainer"
    sine = np.clip(road.grade, 0 if indoors else -1, 1)
    cells = np.empty((len(sine), laws.COLUMNS), np.float32)
    cells[:, laws.LENGTH] = np.diff(road.edges_m)
    weight_n = (rider.mass_kg + bike.mass_kg) * GRAVITY_M_S2
    cells[:, laws.SLOPE] = weight_n * (sine + bike.crr * np.sqrt(1 - sine**2)) + indoors * COMPUTRAINER_N
    cells[:, laws.DRAG] = 0 if indoors else road.air_density_kg_m3 * bike.cda_m2 / 2
    if road.crosswind_m_s is not None:
        # Drag goes as a·√(a² + c²), with a the air speed along the road. That is very nearly a² + c²/2.
        cells[:, laws.SLOPE] += cells[:, laws.DRAG] * road.crosswind_m_s**2 / 2
    cells[:, laws.HEADWIND] = road.headwind_m_s
    cells[:, laws.LIMIT_IN] = road.speed_limit_m_s[:-1] ** 2 / 2
    cells[:, laws.LIMIT_OUT] = road.speed_limit_m_s[1:] ** 2 / 2
    cells[:, laws.CP_SHARE] = 1 if road.cp_share is None else road.cp_share
    return cells
