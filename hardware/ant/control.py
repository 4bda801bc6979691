"""Keeps an FE-C trainer at the newest load: one page at a time, and each again until it is delivered."""

import math

from hardware.ant.commands import ASK_CAPABILITIES, USER, pages_for
from hardware.ant.frames import RESPONSE, Message
from hardware.ant.sensors import Listener
from hardware.load import Erg, Load, Released, Slope

DELIVERED, FAILED = (Message(RESPONSE, bytes([0, 1, code])) for code in (5, 6))
# A page goes out after the trainer's next, and so within a quarter of a second.
ANSWER_S = 0.6
# A trainer that was switched off and on has forgotten its load, and does not say so.
REPEAT_S = 3.0
UNANSWERED_S = 3.0
_CAN_ERG, _CAN_SLOPE = 2, 4
_NEEDS_USER = 4

NO_ANSWER = "The trainer does not answer commands, so the load may be wrong. Move the ANT+ stick nearer."
NO_ERG = "This trainer has no ERG mode, so its load is off. Choose slope."
NO_SLOPE = "This trainer cannot simulate a slope, so its load is off wherever one is asked for."


class Control:
    def __init__(self, trainer: Listener) -> None:
        self._trainer = trainer
        self._asked_capabilities = False
        self._mode: type[Load] = Released
        # By number, the pages that the trainer has in this mode, and since when.
        self._delivered: dict[int, tuple[bytes, float]] = {}
        self._sent: bytes | None = None
        self._sent_s = -math.inf
        self._undelivered_since_s = math.inf

    @property
    def is_released(self) -> bool:
        return self._mode is Released and all(self._delivery(p)[0] == p for p in pages_for(Released()))

    def warning(self, load: Load, time_s: float) -> str:
        return NO_ANSWER if time_s - self._undelivered_since_s > UNANSWERED_S else self._cannot(load)

    def take(self, answer: Message, time_s: float) -> None:
        if answer == DELIVERED:
            self._undelivered_since_s = math.inf
            self._asked_capabilities |= self._sent == ASK_CAPABILITIES
            if self._sent:
                self._delivered[self._sent[0]] = self._sent, time_s
        if answer in (DELIVERED, FAILED):
            self._sent, self._sent_s = None, -math.inf

    def next_page(self, load: Load, time_s: float) -> bytes | None:
        """The page to send at this moment, if any."""
        load = load if isinstance(load, Erg | Slope) and not self._cannot(load) else Released()
        if type(load) is not self._mode:
            self._mode, self._delivered, self._sent = type(load), {}, None
        if time_s - self._sent_s < ANSWER_S:
            return None
        if self._sent:
            # It may have arrived with no word of that. The other pages must get their turn.
            self._delivered[self._sent[0]] = b"", time_s
        due = [page for page in pages_for(load) if self._is_due(page, time_s)]
        # The longest waiting goes first, or a grade that keeps changing would shut out the wind.
        self._sent = min(due, key=lambda page: self._delivery(page)[1], default=None)
        if not (self._sent or self._asked_capabilities):
            self._sent = ASK_CAPABILITIES
        if self._sent:
            self._sent_s, self._undelivered_since_s = time_s, min(self._undelivered_since_s, time_s)
        return self._sent

    def _delivery(self, page: bytes) -> tuple[bytes, float]:
        return self._delivered.get(page[0], (b"", -math.inf))

    def _is_due(self, page: bytes, time_s: float) -> bool:
        held, since_s = self._delivery(page)
        repeats = self._trainer.needs & _NEEDS_USER if page[0] == USER else self._mode is not Released
        return held != page or bool(repeats and time_s - since_s > REPEAT_S)

    def _cannot(self, load: Load) -> str:
        can = self._trainer.capabilities
        if can is not None and isinstance(load, Erg) and not can & _CAN_ERG:
            return NO_ERG
        return NO_SLOPE if can is not None and isinstance(load, Slope) and not can & _CAN_SLOPE else ""
