"""usage: peer.py URL NAMESPACE KEY. Prints each OrderPlaced, and publishes each line of stdin as an OrderShipped."""
import asyncio
import json
import sys

import autobus


class OrderPlaced(autobus.Event):
    id: int
    name: str


class OrderShipped(autobus.Event):
    id: int
    name: str
    weight: float = 10.0


@autobus.subscribe(OrderPlaced)
def show(event):
    print(json.dumps({"id": str(event.id), "name": event.name}))


async def main(url, namespace, key):
    await autobus.start(url=url, namespace=namespace, shared_key=key or None)
    # The client does not wait for Redis to confirm, so the test does.
    print("Listening", file=sys.stderr)
    while line := await asyncio.to_thread(sys.stdin.readline):
        autobus.publish(OrderShipped(**json.loads(line)))


asyncio.run(main(*sys.argv[1:]))
