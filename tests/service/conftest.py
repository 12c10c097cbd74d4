import pytest

from tests.support.calls import caller


@pytest.fixture(params=["grpc", "connect"])
def protocol(request):
    return request.param


@pytest.fixture
def client(protocol, sidecar):
    return caller(protocol, sidecar)
