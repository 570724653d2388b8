"""`jostle ctl`: give a running server one command."""

from typing import Annotated

import typer

from ...protocol.commands import COMMANDS
from ...protocol.network.address import DEFAULT_ADDRESS
from .. import options, serving
from ..saving import check_saving

# Negative numbers and --name=value are arguments of the verb.
context_settings = {"ignore_unknown_options": True}


def command(
    words: Annotated[list[str], typer.Argument(metavar="VERB", help="A verb from above, and its arguments.")],
    address: Annotated[
        str, typer.Option("--address", metavar="ADDRESS", envvar="JOSTLE_ADDRESS", help="The server's.")
    ] = DEFAULT_ADDRESS,
    key: serving.KeyOption = None,
    timeout: serving.TimeoutOption = 5.0,
    sender: Annotated[
        str | None,
        typer.Option("--as", metavar="NAME", help="Your name in the log of commands. Default: $JOSTLE_NAME."),
    ] = None,
    overwrite: options.OverwriteOption = False,
    as_json: options.JsonOption = False,
) -> None:
    """Give a running server one command, and print the result.

    Arguments go in order, or as name=value. A value may also be written as in a scene file.
    The address may stand anywhere among them.

    \b
      status
      save noon.jostle
      {verbs}

    Example: jostle ctl close_door side --address tcp://127.0.0.1:5555
    """
    from ...protocol import Client
    from ..ctl_report import result_text, status_text
    from ..ctl_words import read_save, read_words

    def connected(named_address: str | None) -> Client:
        return Client(named_address or address, key=key, timeout=timeout, watch=False, name=sender)

    if to_save := read_save(words):
        named_address, path = to_save
        check_saving(path, None, overwrite=overwrite)
        with connected(named_address) as client:
            client.save(path)
        print(
            result_text({"path": str(path), "bytes": path.stat().st_size}, compact=True) if as_json else path
        )
        return
    named_address, given_command = read_words(words)
    with connected(named_address) as client:
        # Without `keep`, an avatar would go as this process ends.
        result = client.apply(given_command, keep=True) if given_command else client.server_status()
    if result is not None or as_json:
        print(
            status_text(result)
            if given_command is None and not as_json
            else result_text(result, compact=as_json)
        )


_EXAMPLES = [f"{name} {words}".strip() for name, kind in COMMANDS.items() for words in kind.examples]
command.__doc__ = (command.__doc__ or "").replace("{verbs}", "\n      ".join(_EXAMPLES))
