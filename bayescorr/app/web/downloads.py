"""The files of a job that the page shows or hands over."""

from pathlib import PurePath

from nicegui import app
from starlette.responses import FileResponse, PlainTextResponse, Response

from bayescorr.app.jobs.workspace.folders import Workspace

PATH = "/file"
_SHOWN = {".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".html": "text/html"}
_HANDED_OVER = (".docx", ".xlsx")
# A file may have come from anywhere, so it may run nothing and fetch nothing.
_HEADERS = {
    "Content-Security-Policy": "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'",
    "Cache-Control": "no-cache",
}


def offer(workspace: Workspace) -> None:
    @app.get(PATH)
    def file(job: str, name: str, save: bool = False) -> Response:
        found, suffix = workspace.job(job), PurePath(name).suffix.lower()
        if suffix not in (*_SHOWN, *_HANDED_OVER) or not found.exists or not (path := found.file(name)):
            return PlainTextResponse("This job has no such file.", 404)
        saved_as = f"{job} {path.name}" if save or suffix in _HANDED_OVER else None
        return FileResponse(path, headers=_HEADERS, media_type=_SHOWN.get(suffix), filename=saved_as)
