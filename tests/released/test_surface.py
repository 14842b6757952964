"""A program written against release 0.1.0 keeps working. Additions pass; removals fail."""

import inspect
import json
import pkgutil
import tomllib
from dataclasses import asdict
from pathlib import Path

import pytest

import coldsky
from coldsky.jobs import config
from released import surface

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "surface.json").read_text())


def test_no_public_name_is_gone():
    assert not RELEASED["names"].keys() - surface.public_names().keys()
    assert issubclass(coldsky.UsageError, coldsky.ColdskyError)


@pytest.mark.parametrize("name", [name for name, taken in RELEASED["names"].items() if taken])
def test_a_function_takes_every_call_that_it_took(name):
    then, now = RELEASED["names"][name], surface.public_names()[name]
    function = pkgutil.resolve_name(name)
    positional, keywords, required = [], [], []
    for parameter in then:
        if parameter.startswith("*"):
            assert any(other.count("*") == parameter.count("*") for other in now)
            continue
        word, has_default, _ = parameter.removeprefix("keyword ").partition("=")
        (keywords if parameter.startswith("keyword ") else positional).append(word)
        if has_default:
            assert parameter in now or parameter.removeprefix("keyword ") in now
        else:
            required.append(word)

    signature = inspect.signature(function)
    by_position = signature.bind(*positional, **{word: word for word in keywords})
    assert by_position.arguments == {word: word for word in positional + keywords}
    signature.bind(**dict.fromkeys(required))  # nothing new is required


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_a_command_has_every_flag_that_it_had(command):
    assert not set(RELEASED["flags"][command]) - set(surface.flags(command))


def test_every_workflow_key_is_still_a_setting():
    workflow = HERE / "every-key.toml"
    settings = asdict(config.load(workflow, {}))
    assert not surface.keys(tomllib.loads(workflow.read_text())) - surface.keys(settings)
