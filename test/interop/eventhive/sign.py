"""Checks hivectl's sealing with eventhive's own functions. Usage: sign.py SECRET

Each line of stdin has a JSON `text` and hivectl's envelope for it, `sealed`. Each line of stdout has the text that
eventhive signs, whether it accepts that envelope, and its own envelope.
"""

import json
import sys

from eventhive import crypto

aes = crypto.create_aes_obj(sys.argv[1].encode())
key = aes["key"]

for line in sys.stdin.buffer:
    case = json.loads(line)
    opened = crypto.decrypt(key, json.loads(case["sealed"]), aes_obj=aes["obj"])
    accepted = crypto.verify(key, opened, opened.pop("__sign__"))

    message = json.loads(case["text"])
    signed = crypto._dict_to_json_bytes(message).decode()
    message["__sign__"] = crypto.sign(key, message)
    sealed = json.dumps(crypto.encrypt(key, message, aes_obj=aes["obj"]))
    print(json.dumps({"signed": signed, "accepted": accepted, "sealed": sealed}))
