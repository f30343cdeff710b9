import os

import pytest


@pytest.fixture(autouse=True)
def saved_elsewhere(monkeypatch, tmp_path):
    """Keeps this suite's counterexamples out of the checkout."""
    monkeypatch.setattr("crdtcheck._caller.Caller.flags", lambda _: {"saved": os.fspath(tmp_path / "saved")})
