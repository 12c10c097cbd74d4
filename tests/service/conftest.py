import shutil
import subprocess

import pytest

from tests.support.calls import caller


@pytest.fixture(params=["grpc", "connect"])
def protocol(request):
    return request.param


@pytest.fixture
def client(protocol, sidecar):
    return caller(protocol, sidecar)


@pytest.fixture(scope="session")
def certificate(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    folder = tmp_path_factory.mktemp("tls")
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 "
        "-keyout key.pem -out cert.pem -subj /CN=qollapse -addext subjectAltName=IP:127.0.0.1 "
        "-addext basicConstraints=critical,CA:FALSE"
    )
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder / "cert.pem"
