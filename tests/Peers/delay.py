"""Relays TCP from a loopback port to an address, each way after a delay: delay.py PORT HOST HOST_PORT SECONDS."""

import asyncio
import sys


async def relay(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, seconds: float) -> None:
    loop = asyncio.get_running_loop()
    try:
        while data := await reader.read(1 << 16):
            loop.call_later(seconds, writer.write, data)
    except OSError:
        pass
    loop.call_later(seconds, writer.close)


async def main(port: int, host: str, host_port: int, seconds: float) -> None:
    async def serve(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            far_reader, far_writer = await asyncio.wait_for(asyncio.open_connection(host, host_port), 5)
        except OSError:
            writer.close()
            return
        await asyncio.gather(relay(reader, far_writer, seconds), relay(far_reader, writer, seconds))

    await (await asyncio.start_server(serve, "127.0.0.1", port)).serve_forever()


asyncio.run(main(int(sys.argv[1]), sys.argv[2], int(sys.argv[3]), float(sys.argv[4])))
