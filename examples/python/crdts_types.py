"""The types of PyPI's crdts. The argument picks one. Replicas exchange updates, and whole histories.

Its ScalarClock takes only equal counts for concurrent, so the types claim no more than that clock can give.
"""

from collections.abc import Callable
from typing import Any

import crdts
from crdtcheck import REFUSED, Type, Update, serve

CLASSES = vars(crdts) | vars(crdts.datawrappers)


def described(name: str, edit: Callable[[Any, Update], Any], **fields: Any) -> Type[Any]:
    cls = CLASSES[name]
    named = {"name": "register"} if name.endswith("Register") else {}

    def update(state: Any, update: Update) -> object:
        made = edit(state, update)
        return made if made is REFUSED else packed(made if isinstance(made, tuple) else (made,))

    return Type(
        name=f"crdts {name}",
        new=lambda *_: cls(clock=crdts.ScalarClock(uuid=b"shared"), **named),
        update=update,
        deliver=apply,
        export=lambda state: packed(state.history()),
        import_=apply,
        restart=lambda state: cls.unpack(state.pack(), inject=CLASSES),
        **fields,
    )


def packed(updates: tuple[Any, ...]) -> list[bytes]:
    return [update.pack() for update in updates]


def apply(state: Any, updates: list[bytes]) -> None:
    for update in updates:
        state.update(crdts.StateUpdate.unpack(update, inject=CLASSES))


def read(state: Any) -> Any:
    value = state.read()
    return list(value) if isinstance(value, tuple) else value


def count(counter: Any, update: Update) -> Any:
    own = [b"%d" % update.replica] if isinstance(counter, crdts.CounterSet) else []
    return (counter.increase if update.op in ("increment", "increase") else counter.decrease)(*own)


def change_or_set(state: Any, update: Update) -> Any:
    return (state.observe if update.op == "add" else state.remove)(update.element)


def change_lww_map(state: Any, update: Update) -> Any:
    key, writer = update.path[0], update.replica + 1
    return state.set(key, update.value, writer) if update.op == "write" else state.unset(key, writer)


def change_mv_map(state: Any, update: Update) -> Any:
    key = crdts.StrWrapper(update.args[0])
    return state.set(key, crdts.StrWrapper(update.tag)) if update.op == "set" else state.unset(key)


def read_mv_map(state: Any) -> Any:
    return {key.value: [wrapped.value for wrapped in values] for key, values in state.read().items()}


def change_rga(array: Any, update: Update) -> Any:
    if update.op == "append":
        return array.append(update.tag, update.replica + 1)
    items, index = array.read_full(), int(update.args[0])
    return array.delete(items[index]) if index < len(items) else REFUSED


def change_fractional(array: Any, update: Update) -> Any:
    items, writer = array.read_full(), update.replica + 1
    if update.op == "delete":
        return array.delete(items[update.index], writer)
    if update.index == 0:
        return array.put_first(update.value, writer)
    return array.put_after(update.value, writer, items[update.index - 1])


def change_tree(tree: Any, update: Update) -> Any:
    items, writer = [item for item in tree.read_full() if item.visible], update.replica + 1
    if update.op == "first":
        return tree.put_first(update.tag, writer)
    if not items:
        return REFUSED
    return tree.put_after(update.tag, writer, items[0].uuid) if update.op == "after" else tree.delete(items[0], writer)


# Counter and PNCounter are documented to take concurrent increases for one.
TYPES: dict[str, tuple[Callable[[Any, Update], Any], dict[str, Any]]] = {
    "Counter": (count, {"updates": ["increase"], "value": read}),
    "PNCounter": (count, {"updates": ["increase", "decrease"], "value": read}),
    "CounterSet": (count, {"spec": "counter", "value": read}),
    "GSet": (lambda state, update: state.add(update.element), {"spec": "grow-only", "read": read}),
    "ORSet": (change_or_set, {"spec": "any-wins", "read": read}),
    "LWWRegister": (lambda state, u: state.write(u.value, u.replica + 1), {"spec": "register", "value": read}),
    "MVRegister": (lambda state, update: state.write(update.tag), {"updates": ["write"], "value": read}),
    "LWWMap": (change_lww_map, {"spec": "lww-map", "value": read}),
    "MVMap": (change_mv_map, {"updates": ["set a", "unset a", "set b"], "value": read_mv_map}),
    "RGArray": (change_rga, {"updates": ["append", "remove 0", "remove 1"], "value": read}),
    "FIArray": (change_fractional, {"spec": "strong-list", "value": read, "clock": True}),
    "CausalTree": (change_tree, {"updates": ["first", "after", "remove"], "value": read, "clock": True}),
}

serve({name: described(name, edit, **fields) for name, (edit, fields) in TYPES.items()})
