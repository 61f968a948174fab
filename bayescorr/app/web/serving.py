"""`serve`: the page on this machine's own address."""

import os
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from bayescorr._support.errors import InputError
from bayescorr._support.files import check_writable

_HOST, _USUAL_PORT = "127.0.0.1", 8765


def serve(folder: Path, *, port: int | None, opens_a_browser: bool, say: Callable[[str], None]) -> None:
    """Until it is interrupted. Without a `port`, the usual one or else any that is free."""
    if folder.is_file():
        raise InputError(f"{folder} is a file. Name the folder that holds your jobs, or a new one.")
    root = Path(os.path.realpath(folder))
    check_writable(root / "job")
    with _listening(port) as listener:
        token, port = secrets.token_hex(16), listener.getsockname()[1]
        address = f"http://{_HOST}:{port}/?token={token}"
        say(address)
        say(f"The jobs are in {root}. Keep this window open while you work; Ctrl+C stops it.")
        if opens_a_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        _run(root, listener, token)


def _listening(port: int | None) -> socket.socket:
    """From now on, a request waits for the page and is not refused."""
    try:
        return socket.create_server((_HOST, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return socket.create_server((_HOST, 0))
        why = "is not open to you" if isinstance(error, PermissionError) else "is in use"
        raise InputError(f"Port {port} {why}. Choose another with --port, or leave that out.") from None


def _run(root: Path, listener: socket.socket, token: str) -> None:
    os.environ["MATPLOTLIB"] = "false"  # or NiceGUI imports it, which the page does not need
    import uvicorn
    from fastapi import FastAPI
    from nicegui import app, ui

    from bayescorr.app.web import downloads, frame
    from bayescorr.app.web.desk import Desk
    from bayescorr.app.web.guard import Guard

    desk, outer = Desk(root, prefix=f"/{token}"), FastAPI(openapi_url=None)
    downloads.offer(desk.workspace)
    app.on_connect(desk.start)
    app.on_connect(lambda: threading.Thread(target=import_module, args=(frame.STEPS,), daemon=True).start())
    ui.run_with(
        outer,
        root=lambda: frame.page(desk),
        mount_path=desk.prefix,
        title="bayescorr",
        favicon=frame.ICON,
        language="en-GB",
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=30,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    guarded = Guard(outer, token, listener.getsockname()[1])
    config = uvicorn.Config(guarded, log_level="warning", proxy_headers=False, timeout_graceful_shutdown=2)
    try:
        uvicorn.Server(config).run([listener])
    except KeyboardInterrupt:
        pass
    finally:
        desk.close()
