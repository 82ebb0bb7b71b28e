import json
from pathlib import Path

import pandas as pd
import pytest


@pytest.fixture(scope="session")
def data():
    """Read a file of published or independently computed values. Each names its source."""

    def read(name):
        path = Path(__file__).parent / "data" / name
        return json.loads(path.read_text()) if path.suffix == ".json" else pd.read_csv(path, comment="#")

    return read
