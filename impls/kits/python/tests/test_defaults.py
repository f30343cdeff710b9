"""The defaults against their yardstick: replay, with no copy and no dump."""

import json
from dataclasses import replace

import pytest
from conformance import TYPES
from crdtcheck import check


def outcome(described, **options):
    try:
        report = json.loads(check(described, replicas=2, ops=3, elements=1, json=True, timeout="1m", **options))
    except AssertionError as failure:
        report = json.loads(str(failure).partition("\n")[2])
        return report["verdict"], report["counterexample"]["property"], report["counterexample"]["updates"]
    return report["verdict"], report["histories"]


@pytest.mark.parametrize("name", ["set", "flag", "rooms", "bad-join"])
def test_defaults_agree_with_replay(name):
    described = replace(TYPES[name], symmetric=False, portable=False)
    assert outcome(described, saved=None) == outcome(replace(described, clone=False, dump=False), saved=None)
