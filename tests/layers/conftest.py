import warnings

import pytest

from gisplan.errors import GisplanWarning


@pytest.fixture(autouse=True)
def only_our_warnings():
    """A library's warning would reach the user's terminal, so it fails the test."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", GisplanWarning)
        yield
