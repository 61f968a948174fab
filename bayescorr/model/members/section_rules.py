"""What a control section must be like, and the conditions under which EN 1992-1-1:2004's resistances hold.

Each finding is the rest of a sentence that starts with the section's name.
"""

from collections.abc import Iterator

from bayescorr.model.members.section_keys import Section, magnitudes
from bayescorr.physics.section import STRONGEST, WIDEST_STIRRUPS

_CLOSEST = 40.0  # mm between centres. An assumption: anything closer was meant in cm
_WIDEST_LEGS = 600.0  # mm (eq. 9.8N)
_ABOVE_THE_CLASS = 8.0  # MPa: the mean strength over the characteristic one (Table 3.1)


def faults(section: Section, cover: float, shear_model: str) -> Iterator[str]:
    if not section.forces():
        yield "has neither a moment nor a shear. Add one, as in moment = { permanent = 180, variable = 110 }."
    for mode, each in section.forces().items():
        if each.permanent * each.variable < 0:
            yield f"has forces of opposite signs in {mode}. Give each direction a section, with 0 for relief."
        if not (each.permanent or each.variable):
            yield f"has no force in {mode}. Give its permanent and variable part, or leave it out."
    if any((layer.count is None) == (layer.spacing is None) for layer in section.bars):
        yield "needs either a count or a spacing for each layer of bars."
    spacings = [each.spacing for each in (*section.bars, section.stirrups) if each and each.spacing]
    if min(spacings, default=_CLOSEST) < _CLOSEST:
        yield f"has a spacing of {min(spacings):g} mm. If that is in cm, give it in mm."
    if any(each.depth and each.depth + each.diameter / 2 > section.height for each in section.bars):
        yield "has bars that stick out of it. A depth is that of their centre, from the compressed face."
    if section.flange and (section.flange.width < section.width or section.flange.depth > section.height):
        yield "has a flange that is narrower than its web or deeper than its height. Check both, in mm."
    depths = [each.depth or section.height - cover - each.inset for each in section.lengthwise()]
    if not all(0 < depth < section.height for depth in depths):
        yield "has steel outside its height. Check the cover, and each depth from the compressed face."
    if not any(depth >= section.height / 2 for depth in depths):
        yield "has no bars or tendons in tension. Add them; a depth is measured from the compressed face."
    for tendon in section.tendons:
        yield from tendon.faults()
    if section.peak_moment and sum(magnitudes(section.peak_moment, 1)) < sum(magnitudes(section.moment, 1)):
        yield "has a peak_moment below its own moment. Give the largest moment of that sign along the member."
    if section.shear and shear_model == "tno" and (not section.moment or section.axial or section.tendons):
        yield 'needs its moment too for shear_model = "tno", and can then have no axial force or tendons.'


def doubts(section: Section, cover: float, strength: float) -> Iterator[str]:
    """`strength` is the concrete's."""
    if section.flange and section.moment and section.moment.permanent + section.moment.variable < 0:
        yield (
            "has a negative moment and a flange, which counts as compressed. "
            "Over a support the flange is usually in tension: then leave it out."
        )
    if any((each.count or 0) * each.diameter > section.width for each in section.bars):
        yield "has a layer of bars that is wider than its web. If they lie in several layers, give each."
    if any(each.zone not in (None, section.zone) and not each.depth for each in section.bars):
        yield "has bars in another zone, placed by the section's own cover. If theirs is deeper, give their depth."
    if strength > STRONGEST + _ABOVE_THE_CLASS:
        yield "has concrete above C90/105, for which the resistances do not hold. Take that class's strength."
    for tendon in section.tendons:
        yield from tendon.doubts()
    if section.axial:
        yield from _of_the_axial_force(section, strength)
    if section.shear:
        yield from _of_the_shear(section, cover)


def _of_the_axial_force(section: Section, strength: float) -> Iterator[str]:
    flange = (section.flange.width - section.width) * section.flange.depth if section.flange else 0.0
    share = section.axial * 1e3 / (strength * (section.width * section.height + flange))
    least_moment = section.axial * max(section.height / 30, 20.0) / 1e3  # 6.1(4)
    if not section.moment and share > 0.5:
        yield "has an axial force above half its concrete's strength. Add its moment, or crushing is not checked."
    if section.moment and sum(magnitudes(section.moment, 1)) < least_moment:
        yield f"has less moment than its axial force's least eccentricity gives. Enter at least {least_moment:.3g} kNm."
    if section.shear and section.stirrups and share > 0.2:
        yield "has an axial force that shortens its lever arm, which is taken as 0.9 d. Check its shear by hand."


def _of_the_shear(section: Section, cover: float) -> Iterator[str]:
    if not section.moment:
        yield (
            "has a shear but no moment, so its main bars are checked for the tension from shear alone. "
            "Unless it lies at an end support, add the moment that acts with that shear."
        )
    if not (stirrups := section.stirrups):
        return
    widest = WIDEST_STIRRUPS * section.effective_depth(cover)
    between_legs = (section.width - 2 * cover) / max(stirrups.legs - 1, 1)
    if not section.stirrups_count(cover):
        yield (
            f"has stirrups {stirrups.spacing:g} mm apart, where {widest:.0f} mm (0.75 d) is allowed, so they do not "
            'count. Its shear_model_factor should be that of "no-stirrups".'
        )
    elif between_legs > min(widest, _WIDEST_LEGS):
        yield (
            f"has stirrups with legs {between_legs:.0f} mm apart, where {min(widest, _WIDEST_LEGS):.0f} mm is allowed. "
            "They count in full, which may be optimistic. Check the number of legs."
        )
