"""What is chosen before a ride."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from coach.live.ghost import Ghost

TrainerMode = Literal["slope", "erg"]


@dataclass(frozen=True)
class Setup:
    """For `Session(policy, setup, listener)`, which has `open()`, `send(command)` and `close()`."""

    # As for `derny ride --source`.
    source: str = "sim"
    trainer: TrainerMode = "slope"
    # A heart-rate strap's name; "" takes the first that is found.
    strap: str | None = None
    # For sim and file. math.inf is as fast as it goes.
    speed: float = 1.0
    # The paper's formula for W′, on raw power.
    exact_w_prime: bool = False
    ghost: "Ghost | None" = None
    # None: a new file in the data folder.
    record: Path | None = None
    # An unfinished recording to go on with.
    resume: Path | None = None
    # On the source's clock, from the start.
    stop_after_s: float | None = None
    seed: int = 0
    # Which of the sensors in range, by their numbers.
    sensors: tuple[int, ...] = ()
    # Lets a source that otherwise only listens set the load.
    control: bool = False
    # The demo's plan is only ridden: it does not take the place of the rider's own.
    demo: bool = False
