"""Every type of member."""

from bayescorr.model.member import Member
from bayescorr.model.members import sections, simply_supported_beam

MEMBERS: tuple[type[Member], ...] = (simply_supported_beam.SimplySupportedBeam, sections.Sections)
