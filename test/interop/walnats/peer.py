"""
usage: peer.py URL KEY. Has an actor that prints and answers each python.note. A line of stdin is ["emit" or "request",
DATA, OPTIONS], for node.note.
"""
import asyncio
import json
import sys
import time

import walnats
from walnats.serializers import FernetSerializer, get_serializer

url, key = sys.argv[1:]
serializer = FernetSerializer(dict, get_serializer(dict), key) if key else None
theirs, ours = (
    walnats.Event(name, dict, serializer).with_response(dict, serializer) for name in ("python.note", "node.note")
)


class Show(walnats.middlewares.Middleware):
    def on_start(self, context):
        print(json.dumps({"data": context.message, "trace": context.trace_id, "time": time.time() * 1000}))


async def main():
    actor = walnats.Actor("python", theirs, lambda data: {"seen": data}, middlewares=(Show(),))
    async with walnats.Events(theirs, ours).connect(url) as events, walnats.Actors(actor).connect(url) as actors:
        await events.register()
        await actors.register()
        listening = asyncio.create_task(actors.listen())
        print("Listening", file=sys.stderr)
        while line := await asyncio.to_thread(sys.stdin.readline):
            verb, data, options = json.loads(line)
            if verb == "emit":
                await events.emit(ours, data, sync=True, **options)
            else:
                print(json.dumps({"reply": await events.request(ours, data, timeout=60, **options)}))
        listening.cancel()


asyncio.run(main())
