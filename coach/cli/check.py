"""`derny check`: two minutes with a device, and a report that replays."""

import sys
from dataclasses import asdict, replace
from pathlib import Path

import click

from coach.checking.check import INSTRUCTIONS, TITLES, USUAL_S, Check, Progress
from coach.checking.results import LOAD_QUESTION, NUMBERS_QUESTION, as_json, numbers, save_report
from coach.checking.verdict import compared, has_passed, judge
from coach.cli.output import json_option, print_json, print_table, tell, warn
from coach.cli.ride_options import sensor_option
from coach.desktop.signals import ending_on_signals
from coach.riding.sources import split_spec
from coach.units import METRIC
from hardware.reports.replay import replayed
from hardware.reports.report import Report, load_report
from policies.errors import InputError


@click.command()
@click.argument("source")
@sensor_option
@click.option(
    "--trainer",
    type=click.Choice(["slope", "erg"], case_sensitive=False),
    is_flag=False,
    flag_value="erg",
    metavar="[MODE]",
    help="Try an ANT+ trainer's load too. Whichever mode you ride in, the check uses ERG.",
)
@click.option(
    "--seconds",
    type=click.IntRange(1, 600),
    default=int(USUAL_S),
    show_default=True,
    help="How long to take. A step runs on for up to 10 s if the device needs that.",
)
@click.option("--no-questions", is_flag=True, help="Judge by the data alone, as with --json or no terminal.")
@click.option(
    "-o",
    "--output",
    "--report",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Save the report here, not in the data folder.",
)
@json_option
def command(
    source: str,
    sensors: tuple[int, ...],
    trainer: str | None,
    seconds: int,
    no_questions: bool,
    output: Path | None,
    as_json: bool,
) -> None:
    """Try SOURCE for two minutes: connect, pedal, compare the numbers, feel a light load come and go.

    SOURCE is written as for `derny ride`. The report holds all that the device sent, with names and ids
    blanked. `derny check report:FILE` decodes and judges one again. A failed check exits with status 1.
    """
    kind, detail = split_spec(source)
    if kind == "report":
        path = Path(detail).expanduser()
        report = load_report(path)
        report = replace(report, readings=replayed(report))
    else:
        if output and (output.is_dir() or not output.parent.is_dir()):
            raise InputError(f"Cannot write {output}. Name a file in a folder that exists.")
        check = Check(source, sensors, trainer is not None, seconds)
        with ending_on_signals(check.stop):
            report = check.run(_Printer().show)
        if not (no_questions or as_json or report.stopped) and sys.stdin and sys.stdin.isatty():
            _ask(report)
        path = save_report(report, check.names, output)
        tell(f"\nThe report is saved in {path}, with names and ids blanked.")
    _conclude(report, path, as_json)


class _Printer:
    def __init__(self) -> None:
        self._redraws = sys.stderr.isatty()
        self._last: Progress | None = None

    def show(self, progress: Progress) -> None:
        last, self._last = self._last, progress
        lines = []
        if progress.note and (not last or progress.note != last.note) and (progress.reading or self._redraws):
            lines.append(progress.note)
        if not last or progress.step != last.step:
            lines.append(f"{TITLES[progress.step]}: {INSTRUCTIONS[progress.step]}")
        for line in lines:
            tell(f"\r{line:<60}" if self._redraws else line)
        if self._redraws:
            shown = _in_words(asdict(progress.reading)) if progress.reading else "no data"
            click.echo(f"\r  {progress.share:4.0%}  {shown:<50}", nl=False, err=True)


def _in_words(values: dict[str, float | None]) -> str:
    return ", ".join(filter(None, numbers(values, METRIC).values()))


def _ask(report: Report) -> None:
    def answer(question: str) -> bool | None:
        try:
            typed = click.prompt(f"{question} (y, n, or Enter to skip)", "", show_default=False, err=True)
        except click.Abort:
            return None
        return {"y": True, "n": False}.get(typed.strip()[:1].lower())

    if means := _in_words(compared(report)):
        report.numbers_match = answer(f"\nWhile you compared, Derny read {means}.\n{NUMBERS_QUESTION}")
    if report.load_w is not None:
        report.felt_load = answer(LOAD_QUESTION)


def _conclude(report: Report, path: Path, in_json: bool) -> None:
    findings = judge(report)
    warn(report.warnings)
    if in_json:
        print_json({"source": report.source, **as_json(report), "report": str(path)})
    else:
        print_table([(TITLES[each.step], each.outcome, each.message) for each in findings], text_columns=3)
        if means := _in_words(compared(report)):
            click.echo(f"Derny read {means}.")
        click.echo("The check passed." if has_passed(findings) else "The check failed.")
    if not has_passed(findings):
        raise SystemExit(1)
