"""The text of Yrs, the Rust port of Yjs, through pycrdt."""

from __future__ import annotations

import json
import sys
from typing import Any

from pycrdt import Doc, Text

HELLO = {"protocol": 1, "name": "Yrs text", "style": "state", "spec": "strong-list", "can": ["dump"]}


def edit(text: Text, request: dict[str, Any]) -> None:
    # The checker counts letters, and pycrdt the bytes of UTF-8.
    letters, index = str(text), request["index"]
    start = len(letters[:index].encode())
    if request["op"] == "insert":
        text.insert(start, request["value"])
    else:
        del text[start : start + len(letters[index].encode())]


def respond(docs: dict[int, Doc[Text]], request: dict[str, Any]) -> dict[str, Any]:
    verb = request["do"]
    if verb == "hello":
        return HELLO
    handle = request["handle"]
    if verb == "new":
        docs[handle] = Doc({"text": Text()}, client_id=request["replica"] + 1)
    elif verb == "update":
        edit(docs[handle]["text"], request)
    elif verb == "merge":
        docs[handle].apply_update(docs[request["from"]].get_update())
    elif verb == "read":
        return {"value": str(docs[handle]["text"])}
    elif verb == "dump":
        return {"state": docs[handle].get_update().hex()}
    elif verb == "drop":
        docs.pop(handle, None)
    else:
        raise ValueError(f"unknown request {verb}")
    return {}


def main() -> None:
    docs: dict[int, Doc[Text]] = {}
    for line in sys.stdin.buffer:
        try:
            answer = respond(docs, json.loads(line))
        except Exception as error:  # the checker reports it, with the schedule that led here
            answer = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
