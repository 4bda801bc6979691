"""`derny export`: a plan, or a ride, in another program's format."""

from pathlib import Path

import click

from coach.cli.output import json_option, print_json, warn
from coach.exports.devices import with_ending
from coach.exports.plans import DEFAULT_STEPS, PLAN_FORMATS, export_plan
from policies.errors import InputError

_FORMATS = "\n".join(f"  {known.suffix:12} {known.title}" for known in PLAN_FORMATS.values())


@click.command(epilog=f"\b\nA plan can be saved as:\n{_FORMATS}\n\nA ride can be saved as .fit or .csv.")
@click.argument("source", metavar="POLICY", type=Path)
@click.argument("out", type=Path)
@click.option(
    "--as",
    "kind",
    type=click.Choice(list(PLAN_FORMATS), case_sensitive=False),
    help="A plan's format, if not OUT's ending.",
)
@click.option(
    "--steps", type=int, metavar="N", help=f"The most steps in a workout, or cues ({DEFAULT_STEPS})."
)
@json_option
def command(source: Path, out: Path, kind: str | None, steps: int | None, as_json: bool) -> None:
    """Save the plan of POLICY, or the ride of a recording, in the format of OUT's ending."""
    from coach.formats.kinds import kind_of

    found = kind_of(source)
    if found not in ("policy", "ride"):
        raise InputError(f"{source} is a {found}, not a policy or a ride. Make a policy with `derny solve`.")
    if source.resolve() == out.resolve():
        raise InputError(f"That would write over {source} itself. Give another name.")
    if found == "policy":
        from policies.policy_file import load_policy

        notes = export_plan(load_policy(source), out, kind, steps)
        if kind and (named := with_ending(out, PLAN_FORMATS[kind].suffix)) != out:
            warn([f"Other programs know a format by its ending, so rename the file to {named.name}."])
    else:
        from coach.exports.rides import export_ride
        from coach.formats.rides import load_ride

        if kind or steps is not None:
            raise InputError(f"{source} is a ride, and --as and --steps are for plans. Leave them out.")
        ride = load_ride(source)
        warn(ride.notes)
        notes = export_ride(ride, out)
    if as_json:
        print_json({"path": str(out), "notes": notes})
    else:
        click.echo("\n".join([f"Saved {out}.", *notes]))
