"""The types of ../../conformance/README.md."""

import json
import time
import uuid
from dataclasses import asdict, dataclass, field, replace

from crdtcheck import REFUSED, Type, serve


@dataclass
class Log:
    events: dict = field(default_factory=dict)
    unsent: list = field(default_factory=list)
    merges: int = 0

    def __iter__(self):
        return iter(sorted(self.events.values(), key=lambda event: (event["time"], event["replica"])))

    def add(self, events):
        self.events.update({event["tag"]: event for event in events})
        return self

    def record(self, update, **more):
        event = {**asdict(update), "seen": sorted(self.events), **more}
        event.update(args=list(update.args), path=list(update.path))  # as they come back from JSON
        self.add([event])
        return [event]

    def save(self):
        return json.dumps(list(self)).encode()

    def load(self, saved):
        return self.add(json.loads(saved))


def latest(events):
    events = list(events)
    return [event for event in events if not any(event["tag"] in other["seen"] for other in events)]


def elements(log):
    names = {event["element"] for event in log}
    return {n for n in names if any(e["op"] == "add" for e in latest(e for e in log if e["element"] == n))}


def update_set(log, update):
    return REFUSED if update.op == "remove" and update.element not in elements(log) else log.record(update)


def flush(log):
    unsent, log.unsent = log.unsent, []
    return unsent or None


def read_map(log):
    last = {event["path"][0]: event for event in log}
    return {key: event["value"] for key, event in last.items() if event["op"] != "unset"}


def inserts(log):
    found = []
    for event in log:
        if event["op"] == "insert":
            found.insert(event["names"] and [e["tag"] for e in found].index(event["names"]) + 1 or 0, event)
    deleted = {event["names"] for event in log if event["op"] == "delete"}
    return [event for event in found if event["tag"] not in deleted]


def update_list(log, update):
    at = update.index - (update.op == "insert")
    return log.record(update, names=inserts(log)[at]["tag"] if at >= 0 else None)


def rooms(log):
    return {e["args"][0]: sorted(other["tag"] for other in log if other["args"] == e["args"]) for e in log}


def overbooked(log):
    return next((f"room {room} has {len(tags)} guests" for room, tags in rooms(log).items() if len(tags) > 1), None)


def noisy_update(log, update):
    print("noise")
    return update_set(log, update)


def counting_merge(log, other):
    log.add(other).merges += 1


def hide(*_):
    log = Log()
    return lambda: log


def explode():
    raise RuntimeError("boom")


def throwing_merge(log, other):
    if any(event["op"] == "remove" and event["tag"] not in log.events for event in other):
        explode()
    log.add(other)


def read_by_clock(log):
    last = {e["element"]: e["op"] for e in sorted(log, key=lambda e: (e["time"], e["op"] == "add"))}
    return [element for element, op in last.items() if op == "add"]


def update_by_clock(log, update):
    if update.op == "remove" and update.element not in read_by_clock(log):
        return REFUSED
    return log.record(update, tag=str(uuid.uuid4()), time=time.time())


base = {"new": lambda *_: Log(), "update": Log.record}
a_set = Type(spec="add-wins", new=base["new"], update=update_set, merge=Log.add, read=elements)
counter = Type(
    **base,
    spec="counter",
    merge=Log.add,
    deliver=Log.add,
    join=lambda earlier, later: earlier + later,
    value=lambda log: sum(1 if event["op"] == "increment" else -1 for event in log),
    omits_parked=True,
    tolerates=["unordered", "duplicates"],
)
flag = Type(
    spec="enable-wins",
    new=base["new"],
    update=lambda log, update: log.unsent.extend(log.record(update)),
    flush=flush,
    deliver=Log.add,
    value=lambda log: any(event["op"] == "enable" for event in latest(log)),
)
hidden = Type(
    spec="add-wins",
    new=hide,
    update=lambda box, update: update_set(box(), update),
    merge=lambda box, other: box().add(other()),
    read=lambda box: elements(box()),
)

TYPES = {
    "set": replace(a_set, symmetric=True, portable=True, restart=lambda log: Log().load(log.save()), build="v1"),
    "counter": counter,
    "flag": flag,
    "register": Type(
        **base,
        spec="multi-value",
        export=Log.save,
        import_=Log.load,
        value=lambda log: [event["value"] for event in latest(log)],
        clone=lambda log: Log().add(log),
        dump=Log.save,
        show=lambda log: " ".join(sorted(log.events)),
    ),
    "map": Type(**base, spec="lww-map", merge=Log.add, value=read_map),
    "list": Type(
        spec="strong-list",
        new=base["new"],
        update=update_list,
        deliver=Log.add,
        value=lambda log: [event["value"] for event in inserts(log)],
    ),
    "rooms": Type(
        updates=["book 0", "book 1"],
        new=base["new"],
        update=lambda log, update: REFUSED if update.args[0] in rooms(log) else log.record(update),
        merge=Log.add,
        value=rooms,
        invariant=overbooked,
    ),
    "kinds": replace(a_set, spec=None, kinds=["add"]),
    "noisy": replace(a_set, update=noisy_update, merge=counting_merge, ignore=["merges"]),
    "hidden": hidden,
    "exported": replace(hidden, merge=None, export=lambda box: box().save(), import_=lambda box, s: box().load(s)),
    "throws": replace(a_set, merge=throwing_merge),
    "bad-restart": replace(a_set, restart=lambda log: Log().add(e for e in log if e["op"] != "remove")),
    "bad-join": replace(counter, join=lambda _, later: later),
    "bad-flush": replace(flag, flush=lambda log: (flush(log) or [])[:1] or None),
    "clock": replace(a_set, spec="lww-add", clock=True, update=update_by_clock, read=read_by_clock),
}

if __name__ == "__main__":
    serve({name: replace(described, name=name) for name, described in TYPES.items()})
