"""The entry point. A subcommand's module loads only when it runs, so `derny --help` is quick."""

import importlib
import os
from pathlib import Path
from typing import Any

import click

from coach.cli.streams import spell_missing_signs
from hardware.errors import DeviceError
from policies.errors import InputError

# Each is the `command` of the module of that name in coach.cli.
COMMANDS = {
    "demo": "Solve a built-in course and coach a simulated rider over it.",
    "solve": "Work out the fastest way to ride a course, and save it as a policy.",
    "export": "Save a plan, or a recorded ride, in another format.",
    "ride": "Be coached through a policy.",
    "replay": "Play a ride in the window.",
    "review": "Show where a ride lost time.",
    "fit": "Measure a rider from tests or rides.",
    "simulate": "Let another rider follow a policy.",
    "sensitivity": "Show what each wrong parameter costs.",
    "inspect": "Show what Derny reads from a course or ride file.",
    "screen": "Read numbers off a screenshot.",
    "devices": "List serial ports and Bluetooth devices.",
    "check": "Try a trainer or sensor for two minutes, and write a report.",
    "shortcut": "Put Derny in the desktop's menu.",
    "open": "Open the app; the same as `derny [FILE]`.",
}


class BadInput(click.ClickException):
    exit_code = 2


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return importlib.import_module(f"coach.cli.{cmd_name}").command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or (args[0] not in COMMANDS and _names_a_file(args[0])):
            args = ["open", *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        from coach.files.logs import start_logging

        start_logging()
        try:
            return super().invoke(ctx)
        except (InputError, DeviceError) as error:
            raise BadInput(str(error)) from error
        except ImportError as error:
            from coach.desktop.display import missing_library

            if message := missing_library(error):
                raise BadInput(message) from error
            raise
        except BrokenPipeError:
            # click ends quietly when the reader has gone, as `head` does.
            raise
        except OSError as error:
            # A full disk, say, or a name that the system does not allow.
            raise BadInput(f"{error.filename or 'Stopped'}: {error.strerror or error}.") from error


def _names_a_file(word: str) -> bool:
    from assets import built_in_courses

    return not word.startswith("-") and (
        bool(Path(word).suffix) or word in built_in_courses() or os.path.exists(word)  # noqa: PTH110
    )


def _show_version(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
    if not asked:
        return
    from coach.files.version import version

    click.echo(f"derny, version {version()}")
    ctx.exit()


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version and exit.",
)
def derny() -> None:
    """Derny paces a cyclist through a time trial.

    With no command it opens the app, with a course, policy or ride if one is named.
    """


def main() -> None:
    spell_missing_signs()
    derny(prog_name="derny")
