"""A ride file, played as it was ridden."""

from pathlib import Path

from coach.riding.kinds.kind import Detail, Request, SourceKind
from hardware.source import Source
from policies.errors import InputError


def _open(request: Request) -> Source:
    from coach.formats.rides import load_ride
    from coach.riding.playback import RidePlayback

    ride = load_ride(Path(request.detail).expanduser())
    if ride.power_w is None:
        raise InputError(
            f"{request.detail} holds no power, so there is nothing to coach. Choose a ride with power."
        )
    return RidePlayback(ride, request.speed)


KIND = SourceKind(
    name="file",
    title="A ride file",
    about="A ride file, played as it was ridden.",
    open=_open,
    detail=Detail("RIDE", "Ride to play", "Choose a ride to play.", True, "All files (*)"),
    note="Shows the coaching that this ride would have had.",
    odometer=True,
    played=True,
    for_tests=False,
)
