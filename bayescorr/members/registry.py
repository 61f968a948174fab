"""Every type of member."""

from bayescorr.members import sections, simply_supported_beam
from bayescorr.model.member import Member

MEMBERS: tuple[type[Member], ...] = (simply_supported_beam.SimplySupportedBeam, sections.Sections)
