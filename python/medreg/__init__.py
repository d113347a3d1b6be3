"""Aligns medical images of different modalities from any starting pose. Research software, not a medical device.

Every function runs the medreg program that comes with this package, so it gives the command line's result. Keyword options
are the command's flags: ``max_rotation=30`` is ``--max-rotation 30``, and ``only_transform=True`` is ``--only-transform``.
"""

from ._apply import apply, convert
from ._client import Client, Job
from ._cohort import Cohort, Row, batch
from ._jobs import match, realign, register, sections, template
from ._program import BadInputError, MedRegError, MedRegWarning
from ._results import Outputs, Result, Sections, Series, Stack, Template, load

__all__ = [
    "BadInputError", "Client", "Cohort", "Job", "MedRegError", "MedRegWarning", "Outputs", "Result", "Row", "Sections", "Series", "Stack",
    "Template", "apply", "batch", "convert", "load", "match", "realign", "register", "sections", "template",
]
