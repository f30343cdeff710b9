"""The dictionary of little-shelf, which has no removal. Replicas exchange patches, as JSON."""

import json

from crdtcheck import Type, Update, serve
from littleshelf import LittleShelf


def update(shelf: LittleShelf, update: Update) -> str:
    value = update.tag if update.op == "set" else {update.args[1]: update.tag}
    return json.dumps(shelf.set(**{update.args[0]: value}))


serve(
    Type(
        name="LittleShelf",
        updates=["set a", "set b", "nest a x", "nest a y"],
        new=lambda *_: LittleShelf(),
        update=update,
        deliver=lambda shelf, patch: shelf.merge(json.loads(patch)),
        value=lambda shelf: shelf._content,  # it cannot list its keys
    )
)
