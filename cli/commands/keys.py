"""`jostle keys`: make and manage the keys that admit clients."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from ...protocol.roles import Role

log = logging.getLogger("jostle")

Folder = Annotated[Path, typer.Argument(metavar="FOLDER", help="The server's folder of keys.")]
Name = Annotated[str, typer.Argument(metavar="NAME", help="Whose key it is.")]

command = typer.Typer(
    no_args_is_help=True,
    help="""Make the keys that a server needs to listen beyond this machine.

    A viewer's key only watches, a player's also moves avatars of its own, and a controller's does anything.

    Example: jostle keys new keys && jostle keys add keys lobby-screen --role viewer
    """,
)


@command.command()
def new(folder: Folder) -> None:
    """Make a folder with a server's key, and one client's key for each role.

    Example: jostle keys new keys
    """
    from ...headless.server.keyring import Keyring

    keyring = Keyring.create(folder)
    for role in Role:
        print(keyring.add(role.value, role))
    log.info("Serve with --keys %s. Give each client one of these files, for --key or JOSTLE_KEY.", folder)


@command.command()
def add(
    folder: Folder,
    name: Name,
    role: Annotated[Role, typer.Option(case_sensitive=False, help="What the key may do.")] = Role.VIEWER,
) -> None:
    """Make a client's key. A running server admits it at once.

    Example: jostle keys add keys game-pc --role player
    """
    from ...headless.server.keyring import Keyring

    print(Keyring(folder).add(name, role))


@command.command("list")
def list_keys(folder: Folder) -> None:
    """List who is admitted, and as what.

    Example: jostle keys list keys
    """
    from ...headless.server.keyring import Keyring

    for name, key in Keyring(folder).allowed().items():
        print(f"{key.role:<12}{name}")


@command.command()
def revoke(folder: Folder, name: Name) -> None:
    """Stop admitting a key. A running server refuses its requests within a second.

    Example: jostle keys revoke keys game-pc
    """
    from ...headless.server.keyring import Keyring

    Keyring(folder).revoke(name)
    log.info("%s is no longer admitted.", name)
