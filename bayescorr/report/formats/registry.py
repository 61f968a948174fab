"""Every format. Each module has a `write` that turns a document into the file's content."""

from importlib import import_module
from pathlib import PurePath

from bayescorr.report.pages.checker_pages import checker_pages
from bayescorr.report.pages.document import Document
from bayescorr.report.pages.findings import Findings
from bayescorr.report.pages.owner_page import owner_page

_MODULES = {".docx": "word", ".xlsx": "excel"}  # imported when needed; any other name gets a web page
_NOT_WRITTEN = {".doc": "Use .docx.", ".odt": "Use .docx.", ".xls": "Use .xlsx.", ".ods": "Use .xlsx."}
_NOT_WRITTEN |= {".pdf": "Write .html or .docx, and print that."}


def name_warnings(name: str) -> list[str]:
    fix = _NOT_WRITTEN.get(PurePath(name).suffix.lower())
    return [f"{name} is a web page, whatever its name says. {fix}"] if fix else []


def report_document(findings: Findings, word_template: bytes | None = None) -> Document:
    return Document(
        title=f"{findings.forecast.name}: service life",
        author=findings.project.author,
        owners_part=owner_page(findings),
        checkers_part=list(checker_pages(findings)),
        facts={"name": findings.forecast.title, **findings.project.model_dump()},
        word_template=word_template,
    )


def report_file(name: str, document: Document) -> bytes:
    module = _MODULES.get(PurePath(name).suffix.lower(), "web")
    content: bytes = import_module(f"bayescorr.report.formats.{module}").write(document)
    return content
