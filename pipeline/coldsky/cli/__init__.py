"""The command line: arguments in, library calls out."""

from .commands import main

__all__ = ["main"]
