"""Read, measure and draw the results of the viscofilm solver."""

from .errors import InputError
from .profile import Profile
from .result import Frame, Result, Series, open

__all__ = ["Frame", "InputError", "Profile", "Result", "Series", "open"]
