"""The text of Yrs. With the argument "op", replicas exchange the updates that a document emits."""

import sys
from typing import Any

from crdtcheck import Update, serve
from pycrdt import Doc, Text
from yrs_doc import yrs_doc


def edit(doc: Doc[Any], update: Update) -> None:
    text = doc.get("text", type=Text)
    # The checker counts letters, and pycrdt the bytes of UTF-8.
    letters = str(text)
    start = len(letters[: update.index].encode())
    if update.op == "insert":
        text.insert(start, update.value)
    else:
        del text[start : start + len(letters[update.index].encode())]


serve(yrs_doc(edit, sys.argv[-1], name="Yrs text", spec="strong-list", value=lambda d: str(d.get("text", type=Text))))
