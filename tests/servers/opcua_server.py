"""An OPC UA server on loopback, driven by a test.

Orders: `set TAG VALUE [STATUS]`, `ancient TAG VALUE` (stamped in the year 1601), `requests`
(the kinds received so far) and `logins` (how many were tried).
"""

import argparse
import asyncio
import logging
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from asyncua import Server, ua
from asyncua.crypto.cert_gen import setup_self_signed_certificate
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.server.uaprocessor import UaProcessor
from cryptography.x509.oid import ExtendedKeyUsageOID
from orders import orders, say

APPLICATION_URI = "urn:test:server"
TAGS = {"Steam": 56.0, "O2": 8.4, "Count": 7, "Text": "running"}


class OneUser:
    """Lets in `operator` with one password, and counts the attempts."""

    def __init__(self, password: str | None) -> None:
        self.password = password
        self.logins = 0

    def get_user(
        self,
        _server: object,
        username: str | None = None,
        password: str | None = None,
        **_others: object,
    ) -> User | None:
        self.logins += 1
        known = (username, password) == ("operator", self.password)
        return User(role=UserRole.User) if known or self.password is None else None


def record_requests() -> set[str]:
    """Note the kind of every request, after decryption and before any check."""
    seen: set[str] = set()
    process = UaProcessor._process_message

    async def spy(self: UaProcessor, typeid: ua.NodeId, *rest: Any) -> Any:
        seen.add(ua.ObjectIdNames[typeid.Identifier].split("Request_")[0])
        return await process(self, typeid, *rest)

    UaProcessor._process_message = spy
    return seen


async def secure(server: Server, folder: Path) -> None:
    key, certificate = folder / "server-key.pem", folder / "server.der"
    uses = [ExtendedKeyUsageOID.SERVER_AUTH]
    await setup_self_signed_certificate(key, certificate, APPLICATION_URI, "localhost", uses, {})
    await server.load_certificate(str(certificate))
    await server.load_private_key(str(key))
    server.set_security_policy([ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt])


def data_value(order: str, value: str, status: str = "Good") -> ua.DataValue:
    stamp = datetime(1601, 1, 1, tzinfo=UTC) if order == "ancient" else None
    code = ua.StatusCode(getattr(ua.StatusCodes, status))
    return ua.DataValue(ua.Variant(float(value)), code, SourceTimestamp=stamp)


async def serve(options: argparse.Namespace) -> None:
    requests = record_requests()
    users = OneUser(options.password)
    server = Server(user_manager=users)
    await server.init()
    await server.set_application_uri(APPLICATION_URI)
    server.set_endpoint(f"opc.tcp://127.0.0.1:{options.port}/")
    server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    if options.certificates:
        await secure(server, options.certificates)
    if options.password:
        server.set_identity_tokens([ua.UserNameIdentityToken])
    if options.shift_namespace:
        await server.register_namespace("urn:test:other")
    index = await server.register_namespace("urn:test:plant")
    for tag, value in TAGS.items():
        node = await server.nodes.objects.add_variable(ua.NodeId(tag, index), tag, value)
        await node.set_writable()
    async with server:
        async for order, *words in orders():
            if order in ("set", "ancient"):
                await server.write_attribute_value(
                    ua.NodeId(words[0], index), data_value(order, *words[1:])
                )
            answers = {"requests": " ".join(sorted(requests)), "logins": users.logins}
            say(str(answers.get(order, "ok")))


if __name__ == "__main__":
    logging.disable(logging.CRITICAL)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port", type=int)
    parser.add_argument("--certificates", type=Path, help="sign and encrypt")
    parser.add_argument("--password")
    parser.add_argument("--shift-namespace", action="store_true")
    asyncio.run(serve(parser.parse_args()))
