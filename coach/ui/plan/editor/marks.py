"""The stretches that the editor's charts, map and list all show, each with its colour and its word."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from coach.ui import theme
from coach.units import Units
from policies.doubts import Doubt
from policies.edits import Edits, Stretch

DOUBTFUL, LEVELLED, LIMITED, CUT = theme.WARNING, theme.GOOD, theme.DANGER, theme.FAINT
_QUESTIONS = {"tunnel": "Tunnel?", "bridge": "Bridge?"}


@dataclass(frozen=True)
class Mark:
    """`act` changes the edits: it levels a doubtful stretch, and takes any other away."""

    from_m: float
    to_m: float
    word: str
    colour: str
    act: Callable[[Edits], Edits] = field(compare=False)

    @property
    def doubtful(self) -> bool:
        return self.colour == DOUBTFUL


def marks_of(edits: Edits, doubts: list[Doubt], length_m: float, units: Units) -> list[Mark]:
    """The doubts on the road that is ridden, and then the edits, each from start to finish."""
    ridden = Stretch(edits.start_m, edits.finish_m or length_m)

    def mark(stretch: Stretch, word: str, colour: str) -> Mark:
        act = Edits.with_levelled if colour == DOUBTFUL else Edits.without
        return Mark(stretch.from_m, stretch.to_m, word, colour, partial(act, stretch=stretch))

    made = [mark(one, "Levelled", LEVELLED) for one in edits.levelled]
    for limit in edits.limits:
        made.append(mark(limit, f"{limit.speed_m_s / units.speed_unit_m_s:.0f} {units.speed_unit}", LIMITED))
    if edits.start_m:
        made.append(Mark(0, edits.start_m, "Cut", CUT, partial(replace, start_m=0.0)))
    if edits.finish_m:
        made.append(Mark(edits.finish_m, length_m, "Cut", CUT, partial(replace, finish_m=None)))
    asked = [
        mark(stretch, _QUESTIONS.get(doubt.kind, "False hill?"), DOUBTFUL)
        for doubt in doubts
        if (stretch := Stretch(doubt.from_m, doubt.to_m)).overlaps(ridden)
    ]
    return asked + sorted(made, key=lambda one: one.from_m)
