"""How the documents of Yrs, the Rust port of Yjs, are made, merged and saved through pycrdt, whatever they hold."""

from collections.abc import Callable
from typing import Any

from crdtcheck import REFUSED, Type, Update
from pycrdt import Doc


def yrs_doc(edit: Callable[[Doc[Any], Update], object], style: str, **fields: Any) -> Type[Doc[Any]]:
    def update(doc: Doc[Any], update: Update) -> object:
        emitted: list[bytes] = []
        subscription = doc.observe(lambda event: emitted.append(event.update))
        result = edit(doc, update)
        doc.unobserve(subscription)
        return result if result is REFUSED else emitted

    def load(doc: Doc[Any], updates: list[bytes]) -> Doc[Any]:
        for encoded in updates:
            doc.apply_update(encoded)
        return doc

    if style == "op":  # with no dump, since get_update leaves out the updates that a document has parked
        fields |= {"deliver": load, "tolerates": ["unordered", "duplicates"], "clone": False, "dump": False}
    else:
        fields |= {"export": Doc.get_update, "import_": Doc.apply_update}
        fields["restart"] = lambda doc: load(Doc(client_id=doc.client_id), [doc.get_update()])
    return Type(new=lambda replica, _: Doc(client_id=replica + 1), update=update, **fields)
