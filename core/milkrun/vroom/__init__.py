"""VROOM's format, translated to and from the one model. Imports neither numpy nor numba."""

from milkrun.vroom.errors import error_reply, http_status
from milkrun.vroom.reading import is_vroom
from milkrun.vroom.translation import Translated, read_vroom

__all__ = ["Translated", "error_reply", "http_status", "is_vroom", "read_vroom"]
