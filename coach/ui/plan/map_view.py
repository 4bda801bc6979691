"""The policy itself: the target at every distance, for any W′ that the rider may have left there."""

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from coach.ui import theme
from coach.ui.plan.charts import Profile, draw_along
from coach.ui.plan.view import View
from coach.ui.planner import Planner
from coach.ui.plots import LinkedCursor, Plot
from coach.ui.widgets import STRETCH, ElidedLabel, column, legend, row
from coach.units import effort_word
from policies.arrays import Bytes, Singles
from policies.plan import Mode, Target

if TYPE_CHECKING:
    from policies.policy import Policy

# Push and Ease are at their brightest this far from the steady power.
_FULL_COLOUR_SHARE = 0.5
_ABOUT = (
    "The target for any W′ left, at the plan's speed. The white line is the plan. "
    "Push and Ease are brighter the further they are from Steady."
)


class MapView(View):
    def __init__(self, planner: Planner) -> None:
        super().__init__(planner)
        self.profile, self.map = Profile(), Plot("Target by distance and W′")
        self.image = pg.ImageItem(axisOrder="col-major")
        self.map.addItem(self.image)
        self._lines = self.map.line(theme.BACKGROUND, 4), self.map.line(theme.TEXT, 2)
        self.reading = ElidedLabel(_ABOUT, "caption")
        self.reading.setFixedHeight(20)
        layout = column(
            self.reading, self.profile, self.map, row(STRETCH, legend(theme.MODE_COLOURS), STRETCH), gap=4
        )
        layout.setStretchFactor(self.profile, 2)
        layout.setStretchFactor(self.map, 5)
        self.setLayout(layout)
        self.linked = LinkedCursor([self.profile, self.map])
        self.linked.moved.connect(self._point_at)
        self.linked.left.connect(lambda: self.reading.setText(_ABOUT))

    def show_policy(self, policy: "Policy") -> None:
        units, plan, full_j = self.planner.units, policy.plan, policy.rider.w_prime_j
        levels_j, target_w, mode = policy.target_map(len(policy.tables.w_prime_j))
        self.image.setImage(_colours(target_w, mode, policy), levels=(0, 255))
        # Each pixel is centred on its level of W′. The last hold may be short, and is cut off by the axis.
        step_j = levels_j[1]
        self.image.setRect(QRectF(0, -step_j / 2, plan.distance_m[1] * len(mode), full_j + step_j))
        for line in self._lines:
            draw_along(line, plan, plan.w_prime_j)
        self.profile.show_policy(policy, units)
        self.map.set_axis("left", "W′ left, %", full_j / 100)
        self.map.set_axis("bottom", units.distance_unit, units.distance_unit_m)
        self.map.setYRange(-step_j / 2, full_j + step_j / 2, padding=0)
        self.linked.set_span(0, policy.length_m)

    def _point_at(self, distance_m: float) -> None:
        if (policy := self.planner.bench.policy) is None:
            return
        levels_j, target_w, mode = policy.target_map(5)
        hold, parts = policy.hold_at(distance_m), [self.planner.units.distance(distance_m, 2)]
        for level in reversed(range(len(levels_j))):
            target = Target(float(target_w[hold, level]), Mode(mode[hold, level]))
            word = effort_word(policy.word(target, distance_m))
            parts.append(f"W′ {levels_j[level] / levels_j[-1]:.0%}: {word} {target.power_w:.0f} W")
        self.reading.setText("  ·  ".join(parts))


def _colours(target_w: Singles, mode: Bytes, policy: "Policy") -> Bytes:
    def rgb(colour: str) -> tuple[int, int, int]:
        return QColor(colour).red(), QColor(colour).green(), QColor(colour).blue()

    from policies.policy import STEADY_SHARE

    over = target_w / policy.base_power_w - 1
    held = (mode == Mode.STEADY) | (mode == Mode.CP)
    level = abs(over) <= STEADY_SHARE if policy.pacing else mode == Mode.CP
    places = {
        "Coast": mode == Mode.COAST,
        "Ease": held & ~level & (over <= 0),
        "Steady": held & level,
        "Push": held & ~level & (over > 0),
        "Max": mode == Mode.MAX,
    }
    colours = np.zeros((*mode.shape, 3))
    for word, where in places.items():
        colours[where] = rgb(theme.MODE_COLOURS[word])
    far = np.minimum(abs(over) / _FULL_COLOUR_SHARE, 1)
    strength = np.select([places["Steady"], held], [0.5, 0.45 + 0.55 * far], 0.95)[..., None]
    return (strength * colours + (1 - strength) * np.array(rgb(theme.SURFACE))).astype(np.uint8)
