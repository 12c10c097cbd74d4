"""`qollapse serve`."""

import os
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from qollapse.cli.output import show, show_json
from qollapse.service.settings import STOP_VARIABLE, TOKEN_VARIABLE, Settings

_access = partial(typer.Option, rich_help_panel="Access")
_load = partial(typer.Option, rich_help_panel="Load")


def serve(
    host: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS",
            help="The address to listen on. "
            "If other machines can reach it, it needs a token and TLS.",
        ),
    ] = Settings.host,
    grpc_port: Annotated[
        int, typer.Option(metavar="PORT", min=0, max=65535, help="0 picks a free one.")
    ] = Settings.grpc_port,
    http_port: Annotated[
        int,
        typer.Option(metavar="PORT", min=0, max=65535, help="The port for Connect and /metrics."),
    ] = Settings.http_port,
    token_file: Annotated[
        Path | None,
        _access(metavar="FILE", help=f"The token that clients must send, or set {TOKEN_VARIABLE}."),
    ] = None,
    tls_cert: Annotated[
        Path | None, _access(metavar="FILE", help="A PEM certificate chain, for both ports.")
    ] = None,
    tls_key: Annotated[Path | None, _access(metavar="FILE", help="Its private key.")] = None,
    allow_plaintext: Annotated[
        bool, _access("--allow-plaintext", help="Serve a network without TLS, as behind a proxy.")
    ] = False,
    allow_host: Annotated[
        list[str] | None,
        _access(metavar="NAME", help="A host name that HTTP clients may use for the sidecar."),
    ] = None,
    allow_origin: Annotated[
        list[str] | None,
        _access(metavar="URL", help="A web site whose pages may call the sidecar."),
    ] = None,
    allow_ibm: Annotated[
        bool, _access("--allow-ibm", help="Let clients spend this account's IBM time.")
    ] = False,
    max_ibm_jobs: Annotated[
        int, _access(metavar="N", min=0, help="The most IBM jobs until the sidecar is restarted.")
    ] = Settings.max_ibm_jobs,
    workers: Annotated[
        int,
        _load(
            metavar="N",
            min=1,
            show_default="one per core",
            help="How many short calls are worked on at once.",
        ),
    ] = Settings.workers,
    max_calls: Annotated[
        int, _load(metavar="N", min=1, help="How many calls may be open. More are refused.")
    ] = Settings.max_calls,
    drain_seconds: Annotated[
        float, _load(metavar="SECONDS", min=0, help="How long open calls may go on after SIGTERM.")
    ] = Settings.drain_seconds,
    parent_pid: Annotated[
        int | None, typer.Option(metavar="PID", min=1, help="End when this process ends.")
    ] = None,
    stop_file: Annotated[
        Path | None,
        typer.Option(metavar="FILE", envvar=STOP_VARIABLE, help="End once this file exists."),
    ] = None,
    quiet: Annotated[bool, typer.Option("--quiet", help="Log no line per call.")] = False,
    json: Annotated[
        bool, typer.Option("--json", help="Once ready, print the addresses as JSON.")
    ] = False,
) -> None:
    """Run the sidecar that editors, games and other clients call."""
    settings = Settings(
        host=host.strip("[]"),
        grpc_port=grpc_port,
        http_port=http_port,
        token=_token(token_file),
        tls_certificate=tls_cert,
        tls_key=tls_key,
        allow_plaintext=allow_plaintext,
        allowed_hosts=allow_host or (),
        allowed_origins=allow_origin or (),
        allow_ibm=allow_ibm,
        max_ibm_jobs=max_ibm_jobs,
        workers=workers,
        max_calls=max_calls,
        drain_seconds=drain_seconds,
        parent_pid=parent_pid,
        stop_file=stop_file,
        quiet=quiet,
    )

    def announce(grpc: str, http: str) -> None:
        if json:
            show_json({"grpc": grpc, "http": http})
        else:
            show(f"Serving gRPC at {grpc} and Connect at {http}. Ctrl-C stops it.")

    from qollapse.service import server

    server.serve(settings, announce)
    # A normal exit would wait for a thread that is still compiling or simulating.
    os._exit(0)


def _token(path: Path | None) -> str:
    if path is None:
        return os.environ.get(TOKEN_VARIABLE, "").strip()
    from qollapse.formats.files import read_whole
    from qollapse.model.errors import BadInputError

    token = read_whole(path).decode("utf-8-sig", errors="replace").strip()
    if not token:
        raise BadInputError(f"{path}: the token file is empty.")
    return token
