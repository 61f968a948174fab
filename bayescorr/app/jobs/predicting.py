"""`predict` from files."""

from dataclasses import replace

from bayescorr._support.files import PathLike
from bayescorr.analysis.forecast.prediction import Prediction, predict
from bayescorr.analysis.forecast.sources import loaded
from bayescorr.app.jobs.checking import Tables
from bayescorr.inputs.inspection.read_inspection import read_inspection
from bayescorr.inputs.model_file.loading import Overrides, load_model


def predict_tables(
    source: PathLike,
    tables: Tables,
    *,
    data: PathLike | None,
    overrides: Overrides,
    seed: int,
    force: bool,
    zone: str | None,
) -> Prediction:
    """The readings are those of `tables`, and of the `[[data]]` of the model file `data`."""
    model, posterior = loaded(source, overrides)
    if data:
        model = replace(model, data=load_model(data).data)
    elif any(tables.get(kind) for kind in ("chloride", "cover", "carbonation")):
        model = replace(model, data=())  # the question is about the files that are named
    expecting = replace(posterior, model=model) if posterior else model
    return predict(expecting, read_inspection(model, **tables), seed=seed, force=force, zone=zone)
