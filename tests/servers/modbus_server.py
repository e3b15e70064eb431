"""A Modbus TCP server on loopback, driven by a test.

Orders: `set ADDRESS VALUE` (a float in holding registers), `delay SECONDS` (of every reply) and
`requests` (the function codes received so far).
"""

import asyncio
import logging
import struct
import sys

from orders import orders, say
from pymodbus.pdu import ModbusPDU
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

UNIT = 7
WRITE_REGISTERS = 16


def device(delay_s: list[float]) -> SimDevice:
    async def hesitate(*_request: object) -> None:
        await asyncio.sleep(delay_s[0])

    holding = [
        SimData(0, values=[56.0, 8.5], datatype=DataType.FLOAT32),
        SimData(10, values=-1234, datatype=DataType.INT16),
        SimData(300, values=-100_000, datatype=DataType.INT32),
        SimData(1000, values=3_000_000_000, datatype=DataType.UINT32),
    ]
    inputs = [SimData(0, values=50_000, datatype=DataType.UINT16)]
    coils, discrete = ([SimData(0, values=False, datatype=DataType.BITS)] for _ in "cd")
    return SimDevice(UNIT, simdata=(coils, discrete, holding, inputs), action=hesitate)


async def serve(port: int) -> None:
    codes: set[int] = set()
    delay_s = [0.0]

    def spy(sending: bool, pdu: ModbusPDU) -> ModbusPDU:
        if not sending:
            codes.add(pdu.function_code)
        return pdu

    server = ModbusTcpServer(device(delay_s), address=("127.0.0.1", port), trace_pdu=spy)
    await server.serve_forever(background=True)
    async for order, *words in orders():
        if order == "set":
            registers = list(struct.unpack(">HH", struct.pack(">f", float(words[1]))))
            await server.async_setValues(UNIT, WRITE_REGISTERS, int(words[0]), registers)
        elif order == "delay":
            delay_s[0] = float(words[0])
        say(" ".join(map(str, sorted(codes))) if order == "requests" else "ok")
    await server.shutdown()


if __name__ == "__main__":
    logging.disable(logging.CRITICAL)
    asyncio.run(serve(int(sys.argv[1])))
