"""A worker of the group billing that prints each shop.orders.placed, and sends each line of stdin as [action, data]."""
import json
import sys
import threading

from redisevents.redisevents import Producer, Worker

out, sys.stdout = sys.stdout, sys.stderr  # The library prints each event.
worker = Worker("billing")


@worker.on("shop.orders", "placed")
def show(**data):
    print(json.dumps(data), file=out)


threading.Thread(target=worker.listen, daemon=True).start()
print("Listening")
producer = Producer("shop.orders")
for line in sys.stdin:
    producer.send_event(*json.loads(line))
