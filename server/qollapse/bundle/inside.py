"""What a bundle's Python does first, in each of its processes."""

import os
import sys

QUANTUM = {
    "qiskit": "qiskit",
    "qiskit_aer": "qiskit-aer",
    "qiskit_ibm_runtime": "qiskit-ibm-runtime",
    "stim": "stim",
    "pymatching": "pymatching",
    "matplotlib": "matplotlib",
    "pylatexenc": "pylatexenc",
}
"""The modules that a classical bundle leaves out, and their packages."""
BUILDERS = {"rattler": "py-rattler", "uv": "uv"}
"""Those that every bundle leaves out."""

_AUTHORITIES = (
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/ca-bundle.pem",
    "/etc/ssl/cert.pem",
)


class _Explainer:
    """Is asked for a module when no one else has found it."""

    @staticmethod
    def find_spec(name: str, *_: object) -> None:
        if name in QUANTUM or name in BUILDERS:
            from qollapse.model.errors import LeftOutError

            if name in BUILDERS:
                raise LeftOutError("a bundle can't build bundles. Install Qollapse with pip.")
            raise LeftOutError(
                "quantum methods need Qiskit, and charts Matplotlib, which this "
                'classical bundle leaves out. Use the method "wfc", a bundle that was built '
                "without --classical, or Qollapse installed with pip."
            )


def start() -> None:
    sys.meta_path.append(_Explainer)
    # Its OpenSSL would look for certificates in the folder where conda-forge built it.
    for path in filter(os.path.isfile, _AUTHORITIES):
        os.environ.setdefault("SSL_CERT_FILE", path)
