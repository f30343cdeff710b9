"""The text of Yrs."""

from __future__ import annotations

from typing import Any

from pycrdt import Doc, Text
from yrs_doc import Json, serve


def update(doc: Doc[Any], request: Json) -> Json:
    text = doc.get("text", type=Text)
    # The checker counts letters, and pycrdt the bytes of UTF-8.
    letters, index = str(text), request["index"]
    start = len(letters[:index].encode())
    if request["op"] == "insert":
        text.insert(start, request["value"])
    else:
        del text[start : start + len(letters[index].encode())]
    return {}


def read(doc: Doc[Any]) -> Json:
    return {"value": str(doc.get("text", type=Text))}


serve({"name": "Yrs text", "style": "state", "spec": "strong-list"}, update, read)
