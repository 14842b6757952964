"""Describes what a user's program can depend on, by looking at coldsky from outside."""

import inspect
import re

import coldsky
from weather_files import cli


def public_names():
    """Each public name, with its parameters if it is a function."""
    return {
        f"{module.__name__}.{name}": _parameters(getattr(module, name))
        for module in (coldsky, coldsky.physics)
        for name in module.__all__
    }


def _parameters(function):
    if not inspect.isfunction(function):
        return []
    return [_described(parameter) for parameter in inspect.signature(function).parameters.values()]


def _described(parameter):
    """As in a `def`, with `, *` written as a leading "keyword "."""
    text = str(parameter.replace(annotation=parameter.empty))
    return f"keyword {text}" if parameter.kind == parameter.KEYWORD_ONLY else text


def _listed_in_help(section, *command):
    """The first column of a section of --help."""
    text = cli(*command, "--help", check=True).stdout.partition(f"\n{section}:\n")[2]
    return re.findall(r"^  (\S.*?)(?:  |$)", text.partition("\n\n")[0], re.MULTILINE)


def commands():
    return _listed_in_help("Commands")


def flags(command):
    """Every spelling of each flag of a command, followed by "=" if it takes a value."""
    found = []
    for entry in _listed_in_help("Options", *command.split()[1:]):
        words = entry.replace(",", " ").split()
        names = [word for word in words if word.startswith("-")]
        found += names if names == words else [f"{name}=" for name in names]
    return found


def keys(value, path=""):
    """The dotted path of every key in nested dicts and lists."""
    if isinstance(value, dict):
        inner = (keys(item, f"{path}{key}.") for key, item in value.items())
        return {f"{path}{key}" for key in value}.union(*inner)
    if isinstance(value, list | tuple):
        return set().union(*(keys(item, path) for item in value))
    return set()
