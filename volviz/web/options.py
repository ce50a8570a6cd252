"""The settings of the server, which are not part of the scene."""

from pydantic import Field

from volviz.base.settings import Settings


class Serving(Settings):
    """The server"""

    port: int = Field(0, ge=0, le=65535)
    """The port to listen on. 0 takes a free one."""
    host: str = "127.0.0.1"
    """The address to listen on. Any other lets more computers reach the page."""
    browser: bool = True
    """Open the page in the default browser."""
    autosave: bool = True
    """Keep the session in your state folder as it changes, so that a crash loses nothing."""
    certificate: str | None = None
    """A certificate's PEM file. With it the page is served by HTTPS, which headsets need for VR."""
    key: str | None = None
    """The PEM file of the certificate's private key, if that is not in the same file."""
