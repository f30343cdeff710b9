"""Without the checker: a peer of little-shelf that has applied every patch in order differs from their source."""

import json

from littleshelf import LittleShelf

source, peer = LittleShelf(), LittleShelf()
for value in ({"x": 1}, {"y": 2}):
    peer.merge(json.loads(json.dumps(source.set(a=value))))

assert (source["a"], peer["a"]) == ({"y": 2}, {"x": None, "y": 2}) and source != peer
print("a nested key that was replaced is gone at the source, and None at its peer")
