"""The release, which every layer may need to name."""

__version__ = "0.2.0"
