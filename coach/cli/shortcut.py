"""`derny shortcut`: the entry in the desktop's menu."""

import click

from coach.desktop.shortcut import add_shortcut, remove_shortcut


@click.command("shortcut")
@click.option("--remove", is_flag=True, help="Take it out of the menu again.")
def command(remove: bool) -> None:
    """Put Derny in the desktop's menu, with its icon."""
    if remove:
        click.echo("Derny is out of the menu." if remove_shortcut() else "Derny was not in the menu.")
    else:
        click.echo(f"Derny is in the menu, as {add_shortcut()}")
