"""An eventhive program. Usage: bee.py CONFIG_FILE

It answers each call of python/square by calling hive/node/squared, until stdin closes.
"""

import sys
import time

import eventhive

eventhive.CONFIG.read_file(sys.argv[1])
eventhive.EVENTS.append(["python/square", "hive/node/squared"])


@eventhive.hook("python/square")
def square(message):
    eventhive.EVENTS.call("hive/node/squared", {"square": message["number"] ** 2})


eventhive.init(required=["hive"])
while not eventhive.CONNECTORS["hive"].REDIS.pubsub_numpat():
    time.sleep(0.01)
print("Listening", file=sys.stderr, flush=True)
sys.stdin.read()
