"""`evsched app`: the launcher."""

import socket
import tomllib
from typing import Annotated

import typer

from evsched.bundle_root import BUNDLE_ROOT
from evsched.errors import InputError
from evsched.warm_up import warming_up


def app(
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Default: the first free one from 8501.")] = None,
    host: Annotated[str, typer.Option(help="The address to listen on; 0.0.0.0 lets others connect.")] = "localhost",
    browser: Annotated[bool, typer.Option(help="Open a browser tab.")] = True,
) -> None:
    """Start the dashboard."""
    from streamlit.runtime.pages_manager import PagesManager
    from streamlit.web.cli import main as streamlit

    _require_free(host, port or 0)
    # As flags, these win over any Streamlit settings in the user's home or working folder.
    config = tomllib.loads((BUNDLE_ROOT / ".streamlit" / "config.toml").read_text("utf-8"))
    options = {f"{table}.{key}": value for table, values in config.items() for key, value in values.items()}
    options["server.address"] = host
    if port:
        options["server.port"] = port
    if not browser:
        options["server.headless"] = True
    # Or else a deep link would run its page before app.py, and import beside the warm-up.
    PagesManager.uses_pages_directory = False
    warming_up()
    streamlit(["run", str(BUNDLE_ROOT / "app.py"), *(f"--{key}={value}" for key, value in options.items())])


def _require_free(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        raise InputError(f"Cannot listen on {host}:{port}: {error.strerror}. Try another --port or --host.") from None
