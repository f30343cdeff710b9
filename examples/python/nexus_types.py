"""The three kinds of value in a map of nexus-crdt. The argument picks one."""

from typing import Any

from crdtcheck import Type, Update, serve
from nexus import NexusMap


def nexus(**fields: Any) -> Type[NexusMap]:
    return Type(
        new=lambda replica, _: NexusMap(f"r{replica + 1}"),
        export=NexusMap.encode,
        import_=NexusMap.merge,
        restart=lambda state: NexusMap.decode(state.encode(), state.actor),
        **fields,
    )


def key(update: Update) -> str:
    return f"/{update.path[0]}"  # the empty key is not allowed


def edit(state: NexusMap, update: Update) -> None:
    text = state.text("text")
    text.insert(update.index, update.value) if update.op == "insert" else text.delete(update.index, 1)


serve(
    {
        "map": nexus(
            spec="lww-map",
            update=lambda state, u: state.set(key(u), u.value) if u.op == "write" else state.delete(key(u)),
            value=lambda state: {name[1:]: state.get(name) for name in state.keys()},
        ),
        "or_set": nexus(
            spec="add-wins",
            update=lambda state, update: getattr(state.or_set("set"), update.op)(update.element),
            read=lambda state: state.or_set_values_of("set"),
        ),
        "text": nexus(spec="strong-list", update=edit, value=lambda state: state.text_value("text")),
    }
)
