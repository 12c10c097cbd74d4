import os
import socket

import pytest

import qollapse
from qollapse.cli.main import run
from qollapse.model.errors import BadInputError
from qollapse.service.settings import Settings
from tests.support.calls import SMALL, Connect, Grpc, ask, caller, refusal
from tests.support.processes import running_sidecar

TOKEN = "open-sesame"
GAME = "https://game.test"


@pytest.fixture(scope="module")
def guarded(certificate):
    with running_sidecar(
        *("--tls-cert", certificate, "--tls-key", certificate.with_name("key.pem")),
        *("--allow-host", "maps.test", "--allow-origin", GAME, "--quiet"),
        env=os.environ | {"QOLLAPSE_TOKEN": TOKEN, "QOLLAPSE_MAX_MESSAGE_BYTES": "100000"},
    ) as running:
        yield running


@pytest.fixture
def web(guarded, certificate):
    return lambda token=TOKEN, **headers: Connect(guarded.http, token, certificate, **headers)


def test_an_address_that_others_can_reach_needs_a_token():
    with pytest.raises(BadInputError, match="needs a token"):
        Settings(host="0.0.0.0")
    assert Settings(host="::1").address(5) == "[::1]:5"


def test_a_sidecar_takes_no_token_from_a_network_without_tls(certificate):
    with pytest.raises(BadInputError, match="--allow-plaintext"):
        Settings(host="0.0.0.0", token=TOKEN)
    assert Settings(host="0.0.0.0", token=TOKEN, allow_plaintext=True).token == TOKEN
    assert Settings("0.0.0.0", token=TOKEN, tls_certificate=certificate, tls_key=certificate).token


@pytest.mark.parametrize("scheme", ["", "http://"])
def test_a_client_sends_no_token_to_a_network_without_tls(scheme, monkeypatch, capsys):
    monkeypatch.setenv("QOLLAPSE_TOKEN", TOKEN)
    monkeypatch.setattr("qollapse.api.links.is_loopback", lambda host: False)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"{scheme}127.0.0.1:{listener.getsockname()[1]}"
        assert run(["generate", "pipes", "--server", address]) == 2
        assert "--allow-plaintext" in capsys.readouterr().err
        with pytest.raises(BadInputError, match="allow_plaintext=True"):
            qollapse.connect(address)
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize("side", ["grpc", "http"])
def test_plaintext_can_be_allowed_and_needs_no_leave_without_a_token(sidecar, side, monkeypatch):
    monkeypatch.setattr("qollapse.api.links.is_loopback", lambda host: False)
    address = getattr(sidecar, side)
    assert qollapse.connect(address, token="").generate("pipes").valid
    monkeypatch.setenv("QOLLAPSE_TOKEN", TOKEN)
    assert run(["generate", "pipes", "--server", address, "--allow-plaintext"]) == 0


@pytest.mark.parametrize("rpc", ["Generate", "Sample", "Describe"])
@pytest.mark.parametrize("token", [None, "wrong"])
def test_a_call_without_the_token_is_refused(protocol, guarded, certificate, rpc, token):
    error = refusal(caller(protocol, guarded, token=token, trusted=certificate), rpc, {})
    assert (error.status, error.failure["kind"]) == ("UNAUTHENTICATED", "forbidden")


def test_metrics_need_the_token_and_health_does_not(web):
    assert [web(None).get(path)[0] for path in ("/metrics", "/healthz")] == [401, 200]
    assert web().get("/metrics")[0] == 200


@pytest.mark.parametrize("side", ["grpc", "http"])
def test_the_python_client_speaks_tls_with_a_token(guarded, certificate, side):
    address = getattr(guarded, side)
    with qollapse.connect(address, token=TOKEN, tls=certificate) as session:
        assert session.generate("pipes").valid
    with pytest.raises(qollapse.ForbiddenError, match="token"):
        qollapse.connect(address, token="wrong", tls=certificate).generate("pipes")
    with pytest.raises(qollapse.UnavailableError, match="TLS"):
        qollapse.connect(address, token=TOKEN, tls=True).generate("pipes")


def test_a_tls_port_takes_no_plain_call(guarded):
    assert refusal(Grpc(guarded.grpc, TOKEN), "Describe", {}).status == "UNAVAILABLE"


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.test"},
        {"Host": "127.0.0.1.rebound.test:50552"},
        {"Origin": "https://other.test"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_a_web_page_cannot_drive_a_sidecar(sidecar, headers):
    error = refusal(Connect(sidecar.http, **headers), "Generate", SMALL)
    assert error.status == "PERMISSION_DENIED"
    assert "--allow-" in error.message


@pytest.mark.parametrize("host", ["localhost:1", "[::1]:1", "Maps.test"])
def test_known_names_are_answered(web, host):
    assert ask(web(Host=host), "Generate", SMALL)["content"]["valid"]


def test_an_allowed_origin_gets_cors_headers(web):
    asking = {"Origin": GAME, "Access-Control-Request-Headers": "authorization"}
    status, _, headers = web(None, **asking).get("/any", "OPTIONS")
    assert (status, headers["access-control-allow-headers"]) == (200, "authorization")
    assert web(Origin=GAME).get("/metrics")[2]["access-control-allow-origin"] == GAME


@pytest.mark.parametrize("side", ["grpc", "http"])
@pytest.mark.parametrize("size", [120_000, 1_000_000])
def test_a_message_past_the_limit_is_refused(guarded, certificate, side, size):
    model = qollapse.Model([qollapse.Tile("a", reference="x" * size)], [qollapse.Rule("a")])
    with qollapse.connect(getattr(guarded, side), token=TOKEN, tls=certificate) as session:
        with pytest.raises(qollapse.TooLargeError, match="QOLLAPSE_MAX_MESSAGE_BYTES"):
            session.generate(model, size=(2, 2))
        assert session.generate("pipes").valid


def test_ibm_is_off_unless_it_is_allowed(client):
    # The unknown preset would end the call even if the switch failed, so IBM is never contacted.
    body = {"model": {"preset": "none"}, "method": "qwfc", "backend": " IBM:fez"}
    for rpc in ("Generate", "Sample", "GenerateChunks"):
        error = refusal(client, rpc, body)
        assert error.status == "PERMISSION_DENIED"
        assert "--allow-ibm" in error.message
    assert not [name for name in ask(client, "Describe", {})["backends"] if "ibm" in name]
