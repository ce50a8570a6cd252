"""The certificate and key for HTTPS, checked before trame would fail on them with a traceback."""

import ssl
from pathlib import Path
from typing import NoReturn

from volviz.base.errors import VolvizError
from volviz.web.options import Serving


def ssl_files(serving: Serving) -> str:
    """Return the files as trame takes them, "certificate,key", or "" for plain HTTP."""
    if serving.certificate is None:
        if serving.key is not None:
            raise VolvizError("A key needs its certificate. Add --certificate FILE.")
        return ""
    certificate, key = (
        Path(name).expanduser()
        for name in (serving.certificate, serving.key or serving.certificate)
    )
    for path in (certificate, key):
        if not path.is_file():
            raise VolvizError(f"There is no file {path}.")
        if "," in str(path):
            raise VolvizError(f"The server cannot take a path with a comma. Please rename {path}.")

    def refuse_password() -> NoReturn:
        raise VolvizError(f"{key} has a password. Make a key without one (openssl's -nodes).")

    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, refuse_password)
    except ssl.SSLError:
        raise VolvizError(
            f"{certificate} and {key} are not a certificate and its own key, in PEM form. "
            "Give them as --certificate FILE --key FILE."
        ) from None
    except OSError as error:
        raise VolvizError(f"Cannot read {certificate} or {key}: {error.strerror}.") from None
    return f"{certificate},{key}"
