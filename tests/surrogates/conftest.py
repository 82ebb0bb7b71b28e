import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(scope="module", autouse=True)
def one_blas_thread():
    """On small matrices, BLAS threads only wait for each other, and for long if other tests hold the cores."""
    with threadpool_limits(1, "blas"):
        yield
