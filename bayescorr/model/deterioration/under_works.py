"""When chloride and carbonation reach a bar under barriers and overlays. Ages are those of the concrete below them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayescorr.model.clocks import climate_in
from bayescorr.model.deterioration import carbonation, chloride
from bayescorr.model.deterioration.diffusion import diffusion_length
from bayescorr.model.deterioration.spells import Spells
from bayescorr.model.variables import Values
from bayescorr.model.works.work import Effect, Layer
from bayescorr.physics import ingress
from bayescorr.physics.arrays import Array

_THINNEST = 0.5  # mm
_LATEST = 1e4  # years; a later onset says nothing about the profile's shape


def chloride_onset(values: Values, untreated: Array, effects: Sequence[Effect], until: float) -> Array:
    """A spot that has depassivated stays so. Only the spots whose onset could change are solved for."""
    if not (effects := [each for each in effects if each.layer or "chloride" in each.keeps_out]):
        return untreated
    first, critical = min(each.start for each in effects), chloride.critical_share(values)
    milled = max(each.layer.milled if each.layer else 0.0 for each in effects)
    is_treated = sum((each.life > 0) * (1.0 if each.layer else each.keeps_out["chloride"]) for each in effects)
    may_start = untreated < until
    if milled:  # it cannot start where it would not under so much less cover from the beginning
        may_start = may_start | (chloride.excess({**values, "cover": values["cover"] - milled}, until) > 0)
    is_open = (untreated > first) & may_start & (critical < 1) & (is_treated > 0)
    shape = np.broadcast_shapes(np.shape(is_open), *(_shape_of(each) for each in effects))
    found, chosen = np.broadcast_to(untreated, shape).astype(np.float64), np.broadcast_to(is_open, shape)
    if chosen.any():
        before = found[chosen]
        after = _solved(_Picked(values, chosen), before, [_effect_in(each, chosen) for each in effects], until)
        after = np.where(after < 0, np.maximum(before, until + before - first), after)
        found[chosen] = after if milled else np.maximum(after, before)
    return found


def _shape_of(effect: Effect) -> tuple[int, ...]:
    of_a_layer = [effect.layer.thickness, diffusion_length(effect.layer.concrete, 1.0)] if effect.layer else []
    return np.broadcast_shapes(*map(np.shape, (effect.life, *effect.keeps_out.values(), *of_a_layer)))


class _Picked(dict[str, Array]):
    """The values in the chosen spots, as columns. Each is picked out when it is first needed."""

    def __init__(self, values: Values, chosen: np.ndarray) -> None:
        super().__init__(values)
        self._chosen, self._picked = chosen, set[str]()

    def __getitem__(self, name: str) -> Array:
        if name not in self._picked:
            self[name] = _picked(super().__getitem__(name), self._chosen)
            self._picked.add(name)
        return super().__getitem__(name)


def _picked(value: Array, chosen: np.ndarray) -> Array:
    return np.broadcast_to(value, chosen.shape)[chosen] if isinstance(value, np.ndarray) else value


def _effect_in(effect: Effect, chosen: np.ndarray) -> Effect:
    layer = effect.layer and Layer(
        _picked(effect.layer.thickness, chosen), effect.layer.milled, _Picked(effect.layer.concrete, chosen)
    )
    kept_out = {name: _picked(each, chosen) for name, each in effect.keeps_out.items()}
    return replace(effect, life=_picked(effect.life, chosen), keeps_out=kept_out, layer=layer)


def _solved(values: Values, untreated: np.ndarray, effects: Sequence[Effect], until: float) -> np.ndarray:
    """The solver knows the error function. Another law is taken as the error function that has the same onset."""
    from bayescorr.physics import surface_layers as solver  # Numba is slow to import

    def column(value: Array) -> np.ndarray:
        return np.broadcast_to(value, untreated.shape).astype(np.float64)

    spells, critical, held = (
        Spells(effects, until, untreated.shape),
        chloride.critical_share(values),
        values["convection_depth"],
    )
    bar = np.maximum(values["cover"] - held, _THINNEST)
    reach = ingress.relative_depth(critical) * diffusion_length(values, np.minimum(untreated, _LATEST))
    stretch = np.where(untreated < _LATEST, bar / np.maximum(reach, 1e-9), 1.0)
    spreads = np.maximum((stretch * diffusion_length(values, np.maximum(spells.edges, 1e-3)) / 2) ** 2, 1e-6)
    table = np.zeros((5, *spells.middles.shape))
    for effect, start, holds in spells.in_force():
        if effect.layer:
            grown = diffusion_length(effect.layer.concrete, np.maximum(spells.edges - start, 1e-9)) ** 2 / 4
            grown = np.where(spells.edges > start, grown, 0.0)
            table[solver.THICKNESS] = np.where(
                holds, np.maximum(effect.layer.thickness - held, _THINNEST), table[solver.THICKNESS]
            )
            table[solver.LAYER_FROM :] = np.where(holds, [grown[:-1], grown[1:]], table[solver.LAYER_FROM :])
    table[solver.INFLOW] = spells.inflow("chloride")
    table[solver.FACE] = np.minimum(spells.milled() - held * (table[solver.THICKNESS] > 0), bar - _THINNEST)
    by_point = (np.ascontiguousarray(each.T) for each in (np.maximum(spells.edges, 1e-3), spreads, table))
    return solver.first_crossings(*by_point, column(bar), column(critical), column(held))


def carbonation_onset(values: Values, untreated: Array, effects: Sequence[Effect], until: float) -> Array:
    """Under a barrier, the front advances by its share of what it would have. An overlay stops it until that has
    carbonated itself. In the open, it goes on as its own depth allows."""
    law = carbonation.carbonation_law(values)
    if not (law and (effects := [each for each in effects if each.layer or "carbonation" in each.keeps_out])):
        return untreated
    shape = np.broadcast_shapes(np.shape(untreated), *(np.shape(each.life) for each in effects))
    spells, power = Spells(effects, until, shape), 1 / np.maximum(0.5 - law.exponent(values), 0.1)
    inflows, fronts = spells.inflow("carbonation"), carbonation.front(values, spells.edges)
    for effect, start, holds in spells.in_force():
        if effect.layer:
            in_the_layer = carbonation.front(effect.layer.concrete, np.maximum(spells.edges[1:] - start, 1e-9))
            inflows = np.where(holds & (in_the_layer < effect.layer.thickness), 0.0, inflows)
    reached, needed = fronts[0], np.full(shape, np.inf)  # the true front, and the untreated one at the onset
    for inflow, milled, early, late in zip(inflows, spells.milled(), fronts[:-1], fronts[1:], strict=True):
        depth, cover = np.maximum(reached - milled, 0.0), np.maximum(values["cover"] - milled, 0.0)
        left = np.maximum(cover - depth, 0.0)
        in_the_open = np.maximum(early**power + cover**power - depth**power, 0.0) ** (1 / power)
        at_the_onset = np.where(inflow < 1, early + left / np.maximum(inflow, 1e-12), in_the_open)
        needed = np.minimum(needed, np.where((at_the_onset <= late) & (late > early), at_the_onset, np.inf))
        grown = (depth**power + late**power - early**power) ** (1 / power)
        reached = milled + np.where(inflow < 1, depth + inflow * (late - early), grown)
    first = spells.edges[0]
    onset = carbonation.onset({**values, "cover": np.where(np.isfinite(needed), needed, 0.0)})
    onset = np.where(np.isfinite(needed), onset, np.maximum(untreated, until + untreated - first))
    return np.where(untreated <= first, untreated, onset)


def since(effect: Effect, placed: int, structure: Values) -> Effect:
    """On the clock of a cover that was placed at this age. A layer's own concrete starts in its own year's climate."""
    if effect.layer and (climate := climate_in(structure)):
        concrete = {**effect.layer.concrete, "climate": climate.since(effect.start)}
        effect = replace(effect, layer=replace(effect.layer, concrete=concrete))
    return replace(effect, start=max(effect.start - placed, 0))
