"""The name under which ``results`` imports this constant."""

from .needs import RIPPLES

__all__ = ["RIPPLES"]
