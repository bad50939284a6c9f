"""Publishes each line of stdin with eventhive, and prints the seconds it took. Usage: eventhive-lines.py CONFIG_FILE"""

import json
import sys
import time

import eventhive

eventhive.CONFIG.read_file(sys.argv[1])
eventhive.EVENTS.append(["hive/bench/order"])
eventhive.init(required=["hive"])

started = time.perf_counter()
for line in sys.stdin.buffer:
    eventhive.EVENTS.call("hive/bench/order", json.loads(line))
print(time.perf_counter() - started)
