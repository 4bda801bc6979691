"""A simulated rider."""

from coach.riding.kinds.kind import Request, SourceKind
from hardware.source import Source
from policies.errors import InputError


def _open(request: Request) -> Source:
    from coach.riding.simulated import SimulatedRider

    if request.policy is None:
        raise InputError("The simulated rider needs a plan to follow. Choose a device or a file.")
    return SimulatedRider(request.policy, request.speed, request.seed)


KIND = SourceKind(
    name="sim",
    title="A simulated rider",
    about="A simulated rider, who follows the targets.",
    open=_open,
    note="Try Derny without a bike. Choose your trainer above to ride yourself.",
    played=True,
)
