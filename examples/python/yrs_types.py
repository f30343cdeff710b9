"""The map, array and XML of Yrs. The argument picks one."""

from typing import Any

from crdtcheck import REFUSED, Update, serve
from pycrdt import Array, Doc, Map, XmlElement, XmlFragment
from yrs_doc import yrs_doc


def edit_map(doc: Doc[Any], update: Update) -> object:
    entries, key = doc.get("map", type=Map), update.path[0]
    if update.op == "write":
        return entries.update({key: update.value})
    return entries.pop(key) if key in entries else REFUSED  # pycrdt raises KeyError


def edit_list(items: Any, update: Update, value: object) -> None:
    if update.op == "insert":
        items.insert(update.index, value)
    else:
        del items[update.index]


def array(doc: Doc[Any]) -> Any:
    return doc.get("array", type=Array)


def children(doc: Doc[Any]) -> Any:
    return doc.get("xml", type=XmlFragment).children


serve(
    {
        "Map": yrs_doc(edit_map, "state", spec="lww-map", value=lambda doc: dict(doc.get("map", type=Map))),
        "Array": yrs_doc(
            lambda doc, update: edit_list(array(doc), update, update.value),
            "state",
            spec="strong-list",
            value=lambda doc: list(array(doc)),
        ),
        "XmlFragment": yrs_doc(
            lambda doc, update: edit_list(children(doc), update, XmlElement(update.value)),
            "state",
            spec="strong-list",
            value=lambda doc: [child.tag for child in children(doc)],
        ),
    }
)
