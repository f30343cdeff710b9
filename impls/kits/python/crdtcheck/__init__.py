"""Check a CRDT on every schedule within bounds. Describe it as a Type, and pass that to check, sweep or serve."""

from ._description import REFUSED, Type, Update
from ._runner import check, random, sweep
from ._serve import serve

__all__ = ["REFUSED", "Type", "Update", "check", "random", "serve", "sweep"]
