"""A Dask scheduler, or with an address a worker, that stays on 127.0.0.1. Prints its address."""

import asyncio
import sys

from distributed import Scheduler, Worker

# Without both, Dask listens on every interface, and looks up its route to a public address.
LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False}


def stay_local(event, arguments):
    if event in ("socket.bind", "socket.connect") and arguments[1][0] != "127.0.0.1":
        raise RuntimeError(f"{event} to {arguments[1]}")


async def serve():
    scheduler = sys.argv[1:]
    node = Worker(*scheduler, nthreads=1, **LOCAL) if scheduler else Scheduler(port=0, **LOCAL)
    async with node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    sys.addaudithook(stay_local)
    asyncio.run(serve())
