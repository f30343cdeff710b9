"""The keys of a Yrs map, as a set. Replicas exchange the updates that a document emits."""

from __future__ import annotations

from typing import Any

from pycrdt import Doc, Map
from yrs_doc import Json, serve


def update(doc: Doc[Any], request: Json) -> Json:
    keys = doc.get("keys", type=Map)
    emitted: list[bytes] = []
    subscription = doc.observe(lambda event: emitted.append(event.update))
    try:
        if request["op"] == "add":
            keys[request["element"]] = True
        else:
            del keys[request["element"]]
    except KeyError:  # pycrdt itself rejects the delete of an absent key
        return {"refused": True}
    finally:
        doc.unobserve(subscription)
    return {"message": emitted[0].hex()}


def read(doc: Doc[Any]) -> Json:
    return {"elements": list(doc.get("keys", type=Map))}


serve({"name": "Yrs map keys", "style": "op", "spec": "none"}, update, read)
