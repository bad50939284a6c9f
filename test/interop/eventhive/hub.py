"""eventhive's own hub, in this process so that it ends with it. Usage: hub.py PORT"""

import logging
import sys

from eventhive.servers.fastapi_srv import FastAPIPubSubServer

# eventhive silences the line that says when the hub is up.
logging.getLogger("uvicorn.error").propagate = True

init = {"host": "127.0.0.1", "port": int(sys.argv[1]), "endpoint": "/pubsub"}
FastAPIPubSubServer("hive", {"init": init}, {}).run()
