"""The keys of a Yrs map, as a set. Replicas exchange the updates that a document emits."""

from typing import Any

from crdtcheck import REFUSED, Update, serve
from pycrdt import Doc, Map
from yrs_doc import yrs_doc


def edit(doc: Doc[Any], update: Update) -> object:
    keys = doc.get("keys", type=Map)
    if update.op == "add":
        return keys.update({update.element: True})
    return keys.pop(update.element) if update.element in keys else REFUSED  # pycrdt raises KeyError


serve(yrs_doc(edit, "op", name="Yrs map keys", read=lambda doc: doc.get("keys", type=Map).keys()))
