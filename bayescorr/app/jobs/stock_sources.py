"""The structures that `portfolio` is given: model files, or an inventory with its template."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from bayescorr._support.errors import InputError
from bayescorr._support.files import PathLike
from bayescorr._support.progress import stop_if_cancelled
from bayescorr.inputs.inventory.structures import Inventory, Listed, read_inventory
from bayescorr.inputs.model_file.loading import Overrides, load_model

_OF_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def listed_structures(
    sources: Iterable[PathLike] | PathLike, template: PathLike | None, overrides: Overrides, tell: Callable[[str], None]
) -> Inventory:
    paths = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    if template is not None:
        if len(paths) != 1 or Path(paths[0]).suffix.lower() == ".toml":
            raise InputError(
                "--template goes with one inventory: a CSV file or a workbook with a row for each structure."
            )
        return read_inventory(paths[0], template, overrides)
    for path in (each for each in paths if Path(each).suffix.lower() in _OF_TABLES):
        raise InputError(f"{path} is a table. To read it as an inventory, add --template with a model file.")
    return Inventory([_of_a_model_file(path, overrides) for path in _model_files(paths, tell)], [])


def _of_a_model_file(path: str, overrides: Overrides) -> Listed:
    stop_if_cancelled()
    try:
        model = load_model(path, overrides=overrides)
    except Exception as error:  # one bad structure must not stop the rest
        return Listed(name=Path(path).stem, origin=path, identity=os.path.realpath(path), error=error)
    return Listed(name=model.name, origin=path, identity=os.path.realpath(path), model=model)


def _model_files(models: Iterable[PathLike], tell: Callable[[str], None]) -> list[str]:
    paths: dict[str, str] = {}
    for model in models:
        found: list[PathLike] = _model_files_in(Path(model)) if os.path.isdir(model) else [model]
        if not found:
            tell(
                f"Warning: {model} holds no .toml file, so nothing in it is assessed. Its subfolders are not searched."
            )
        for path in found:
            paths.setdefault(os.path.realpath(path), os.fspath(path))
    if not paths:
        raise InputError("There are no model files to assess. Name them, or a folder that holds .toml files.")
    return list(paths.values())


def _model_files_in(folder: Path) -> list[PathLike]:
    """Without the "._" files in which macOS keeps a file's attributes."""
    return [each for each in sorted(folder.iterdir()) if each.suffix.lower() == ".toml" and each.name[:2] != "._"]
