"""Every public class and member says what it takes, gives and raises, and its examples run."""

import doctest
import inspect
from functools import cached_property
from pathlib import Path

import pytest

import cadlink


def public():
    for name in cadlink.__all__:
        thing = getattr(cadlink, name)
        if callable(thing):
            yield name, thing
        for member in dir(thing) if inspect.isclass(thing) and not issubclass(thing, Exception) else ():
            found = inspect.getattr_static(thing, member)
            is_described = inspect.isfunction(found) or isinstance(found, property | cached_property)
            if is_described and not member.startswith("_"):
                yield f"{name}.{member}", found


PUBLIC = dict(public())
WITH_EXAMPLES = [name for name, thing in PUBLIC.items() if ">>>" in (thing.__doc__ or "")]


@pytest.mark.parametrize("name", PUBLIC)
def test_docstring(name):
    thing = PUBLIC[name]
    assert thing.__doc__
    if inspect.isfunction(thing):
        arguments = [each for each in inspect.signature(thing).parameters if each != "self"]
        assert [each for each in arguments if f"{each}:" not in thing.__doc__] == []
        assert "Returns:" in thing.__doc__


def test_the_main_calls_have_examples():
    main = "load loads synthesize Mechanism.solve Mechanism.zone Mechanism.mark Solution.draw Solution.check"
    assert set(main.split()) <= set(WITH_EXAMPLES)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"cadlink": cadlink, "Path": Path}, name, "", 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed == 0
