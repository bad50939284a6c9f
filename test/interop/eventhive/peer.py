"""An eventhive program. Usage: peer.py CONFIG_FILE

It prints each message on hive/python/note as a line, and publishes each line of stdin on hive/node/note.
"""

import asyncio
import json
import sys
import time

import eventhive

eventhive.CONFIG.read_file(sys.argv[1])
eventhive.EVENTS.append(["python/note", "hive/node/note"])


@eventhive.hook("python/note")
def show(message):
    print(json.dumps(message), flush=True)


async def subscribed_to_hub(connector):
    await connector.SUBSCRIBER.wait_until_ready()


eventhive.init(required=["hive"])
hive = eventhive.CONNECTORS["hive"]
if hive.conn_conf["pubsub_type"] == "redis":
    while not hive.REDIS.pubsub_numpat():
        time.sleep(0.01)
else:
    asyncio.run_coroutine_threadsafe(subscribed_to_hub(hive), hive.SUBSCRIBER_LOOP).result()
print("Listening", file=sys.stderr, flush=True)

for line in sys.stdin.buffer:
    eventhive.EVENTS.call("hive/node/note", json.loads(line))
