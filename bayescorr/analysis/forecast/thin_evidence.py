"""Lives that rest on a depth, a height or a zone that few cores reach."""

from collections.abc import Iterator, Sequence

import numpy as np

from bayescorr._support.wording import counted
from bayescorr.inputs.values.records import Reading, Slice, cores_of
from bayescorr.model.deterioration.height import level
from bayescorr.model.draws import Draws
from bayescorr.model.structure import Model

# Rules of thumb
_FEW = 3  # cores
_NEAR_THE_BARS = 0.8  # of the cover
_NEAR_THE_HEIGHT = 0.7  # on the scale of `level`: up to 0.3 m at the waterline, and from 2 to 9 m around 4.5 m


def thin_evidence(part: Model, readings: Sequence[Reading], draws: Draws) -> Iterator[str]:
    """`readings` are those about this zone. A zone without cores has a warning of its own."""
    cores = [core for core in cores_of(readings) if bool(core[0].cracked) == bool(part.crack_width)]
    if not cores:
        return
    noun = "cracked core" if part.crack_width else "core"
    if len(cores) < _FEW:
        yield f"The life rests on only {counted(len(cores), noun)}."
    yield from _short_of_the_bars(cores, _usual_cover(part, draws))
    if (height := part.forecast_height) is not None:
        near = len([core for core in cores if abs(level(core[0].height) - level(height)) <= _NEAR_THE_HEIGHT])
        if near < min(_FEW, len(cores)):
            drilled = f"only {counted(near, noun)} came" if near else f"no {noun} came"
            yield f"The life is that at a height of {height:g} m, and {drilled} from near that height."


def _usual_cover(part: Model, draws: Draws) -> float:
    cover = part.variables["cover"]
    for name in ("cover_mean", "cover"):
        if name in draws.parameters:
            return float(draws.weight @ draws.parameters[name])
    return cover.mean


def _short_of_the_bars(cores: Sequence[Sequence[Slice]], cover: float) -> Iterator[str]:
    ends = np.array([max(each.depth_to for each in core) for core in cores])
    reaching = int(np.sum(ends >= _NEAR_THE_BARS * cover))
    if reaching == 0:
        found = f"no core goes deeper than {ends.max():.0f} mm"
    elif reaching < min(_FEW, len(cores)):
        found = (
            f"only {reaching} of {counted(len(cores), 'core')} {'comes' if reaching == 1 else 'come'} near that depth"
        )
    else:
        return
    yield f"The bars lie about {cover:.0f} mm deep and {found}, so the chloride at the bars is extrapolated."
