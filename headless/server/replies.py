"""What a server and a relay both do with a request: read it, and word a refusal."""

from ...protocol.errors import JostleError, OtherRunError, ProtocolError, VersionError
from ...protocol.roles import Role
from ...protocol.wire.messages import MAX_REQUEST, VERSION, Message, pack, typed, unpack
from .listener import Request
from .permissions import Forbidden

MAX_REQUEST_ITEMS = 1_000_000
MAX_LABEL = 512  # characters, of `client` and `via`
MAX_NAME = 400  # characters, of `by`


class Busy(JostleError):
    """The request was not taken, and may be sent again."""


class Restarted(JostleError):
    """The request was meant for a server that was at this address before."""


def read_request(request: Request) -> tuple[Message, Role]:
    if request.role is None:
        raise Forbidden("this key has been revoked. Ask for a new one.")
    try:
        message = unpack(request.data, most_bytes=MAX_REQUEST, most_items=MAX_REQUEST_ITEMS)
    except VersionError:
        raise VersionError(
            f"the client's protocol version is newer than the server's, {VERSION}. Upgrade the server."
        ) from None
    return message, request.role.lesser(message.get("role", Role, Role.CONTROLLER))


def sender_name(request: Request, message: Message) -> str:
    """Who gave a command: the name that the client gives itself, and the key, which it cannot make up."""
    client = message.get("client", label, "") or request.route[0].hex()
    name = message.get("by", label, "") or f"client {client[:8]}"
    name = "".join(filter(str.isprintable, name))[:MAX_NAME]
    return f"{name} (key {request.key_name})" if request.key_name else name


def label(value: object) -> str:
    if len(text := typed(str)(value)) > MAX_LABEL:
        raise ValueError(f"is longer than {MAX_LABEL} characters")
    return text


def refusal(error: Exception, id: int | None = None) -> bytes:
    codes = {
        VersionError: "version",
        ProtocolError: "malformed",
        Forbidden: "forbidden",
        Busy: "busy",
        OtherRunError: "other_run",
        Restarted: "restarted",
        JostleError: "refused",
    }
    code = next((code for kind, code in codes.items() if isinstance(error, kind)), "failed")
    message = str(error) if code != "failed" else f"the server failed ({type(error).__name__}); see its log."
    return pack("reply", id=id, error=code, message=message.encode(errors="replace").decode())
