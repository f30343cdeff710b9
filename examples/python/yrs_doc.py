"""How the documents of Yrs, the Rust port of Yjs, are served through pycrdt, whatever they hold."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from typing import Any

from pycrdt import Doc

Json = dict[str, Any]


def serve(hello: Json, update: Callable[[Doc[Any], Json], Json], read: Callable[[Doc[Any]], Json]) -> None:
    docs: dict[int, Doc[Any]] = {}

    def respond(request: Json) -> Json:
        verb = request["do"]
        if verb == "hello":
            return {"protocol": 1, "can": ["dump"], **hello}
        handle = request["handle"]
        if verb == "new":
            docs[handle] = Doc(client_id=request["replica"] + 1)
        elif verb == "update":
            return update(docs[handle], request)
        elif verb == "read":
            return read(docs[handle])
        elif verb == "dump":
            return {"state": docs[handle].get_update().hex()}
        elif verb == "merge":
            docs[handle].apply_update(docs[request["from"]].get_update())
        elif verb == "deliver":
            docs[handle].apply_update(bytes.fromhex(request["message"]))
        elif verb == "drop":
            docs.pop(handle, None)
        else:
            raise ValueError(f"unknown request {verb}")
        return {}

    for line in sys.stdin.buffer:
        try:
            answer = respond(json.loads(line))
        except Exception as error:  # the checker reports it, with the schedule that led here
            answer = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(answer), flush=True)
