"""What the tests of a locus share."""

import pytest

from holed_run import holed_run


@pytest.fixture
def holed(tmp_path_factory):
    return holed_run(tmp_path_factory.getbasetemp())
