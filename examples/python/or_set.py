"""The set of adapter.py through the kit, which copies and identifies its states.

The argument "op" or "delta" checks the same set in that style.
"""

import sys

from adapter import OrSet
from crdtcheck import Type, serve

style = sys.argv[1] if len(sys.argv) > 1 else "state"

serve(
    Type(
        name="OR-set in Python",
        spec="add-wins",
        new=lambda *_: OrSet(),
        update=lambda state, update: state.update(update.op, update.element, update.tag),
        merge=None if style == "op" else OrSet.merge,
        deliver=None if style == "state" else OrSet.merge,
        read=OrSet.read,
        restart=lambda state: OrSet.load(state.save()),
    )
)
