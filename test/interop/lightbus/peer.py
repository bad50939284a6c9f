"""
usage: peer.py URL STREAM_USE. Serves the API shop.auth and prints each of its `registered` events. A line of stdin is
["fire", EVENT, ARGUMENTS] or ["call", API, PROCEDURE, ARGUMENTS].
"""
import asyncio
import json
import logging
import sys

import lightbus

url, stream_use = sys.argv[1:]
logging.disable(logging.WARNING)
redis = {"redis": {"url": url}}
events = {"redis": {"url": url, "stream_use": stream_use}}
api = {"event_transport": events, "rpc_transport": redis, "result_transport": redis, "rpc_timeout": 60}
config = {"service_name": "python", "bus": {"schema": {"transport": redis}}, "apis": {"default": api}}
bus = lightbus.create(config, plugins=[])


class Auth(lightbus.Api):
    registered = lightbus.Event(parameters=(lightbus.Parameter("name", str), lightbus.Parameter("age", int)))
    deleted = lightbus.Event(parameters=("name",))

    class Meta:
        name = "shop.auth"

    def greet(self, name: str) -> str:
        return f"Hello, {name}"


async def show(event, **data):
    print(json.dumps({"id": event.id, "version": event.version, "data": data}))


async def obey(verb, *order):
    if verb == "fire":
        return await bus.client.fire_event("shop.auth", *order)
    try:
        print(json.dumps({"result": await bus.client.call_rpc_remote(*order)}))
    except lightbus.exceptions.LightbusWorkerError as error:
        print(json.dumps({"error": str(error)}))


async def take_orders():
    print("Listening", file=sys.stderr)
    while line := await asyncio.to_thread(sys.stdin.readline):
        await obey(*json.loads(line))


bus.client.register_api(Auth())
bus.client.listen_for_event("shop.auth", "registered", show, listener_name="welcome", options={"since": "0"})
bus.client.add_background_task(take_orders())
bus.client.run_forever()
