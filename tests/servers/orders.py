"""How a test talks to a counterpart server: one line in, one line out."""

import asyncio
import sys
from collections.abc import AsyncIterator


def say(line: str) -> None:
    """Answer the test."""
    print(line, flush=True)


async def orders() -> AsyncIterator[list[str]]:
    """Yield the words of each line of standard input, until the test closes it."""
    say("ready")
    while line := await asyncio.to_thread(sys.stdin.readline):
        yield line.split()
