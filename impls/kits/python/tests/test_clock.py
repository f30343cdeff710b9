"""The clock changes its process for good, so it is tried in another."""

import json
import subprocess
import sys

LIBRARY = """
import asyncio, dataclasses, datetime, os, random, secrets, time, uuid
from random import random as fraction
from time import time as now, monotonic_ns

@dataclasses.dataclass
class Stamp:
    wall: float = dataclasses.field(default_factory=time.time)
    date: datetime.datetime = dataclasses.field(default_factory=datetime.datetime.now)
    of_class = time.time

class Keeper:
    def __init__(self):
        self.source = time.time

keeper = Keeper()

def times(by_default=time.time, *, by_keyword=time.time):
    dates = [Stamp().date, datetime.datetime.now(), datetime.datetime.now(datetime.timezone.utc)]
    assert all(type(date) is datetime.datetime for date in dates)
    told = [now(), time.time(), Stamp().wall, Stamp().of_class(), keeper.source(), by_default(), by_keyword()]
    return told + [time.mktime(time.localtime()), *(date.timestamp() for date in dates)]

def draws():
    numbers = [fraction(), random.randint(0, 2**60), random.Random().random(), secrets.randbits(60)]
    return list(map(str, [*numbers, os.urandom(8), uuid.uuid4(), uuid.uuid4(), uuid.uuid1()]))

async def update(state, _):
    await asyncio.sleep(0.001)
    state.update(times=[*times(), monotonic_ns() / 1e9], draws=draws())

from crdtcheck import Type, serve
serve(Type(updates=["x"], new=lambda *_: {}, update=update, merge=dict.update, value=dict, clock=True))
assert draws() != draws() and max(times()) - min(times()) < 5 and len(set(times())) > 2
"""


def test_every_way_to_the_clock_and_to_chance():
    requests = [{"do": "new", "handle": 1, "replica": 0, "replicas": 2}]
    for tag, time in [("r1.1", 1), ("r1.1", 1), ("r2.1", 1), ("r1.2", 3)]:
        requests += [{"do": "update", "handle": 1, "op": "x", "tag": tag, "time": time}, {"do": "read", "handle": 1}]
    lines = "".join(json.dumps(request) + "\n" for request in requests)
    answers = subprocess.check_output([sys.executable, "-c", LIBRARY], input=lines, text=True, timeout=60).splitlines()
    assert answers[1] == "{}"
    first, again, elsewhere, later = (json.loads(answer)["value"] for answer in answers[2::2])
    assert first == again
    (start,) = set(first["times"])
    assert set(later["times"]) == {start + 2}
    drawn = first["draws"] + elsewhere["draws"] + later["draws"]
    assert len(set(drawn)) == len(drawn)
