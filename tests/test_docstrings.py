"""Every public function and method has full numpydoc, with an example that runs."""

import asyncio
import doctest
import inspect

import pytest
from numpydoc.validate import validate

import volviz
from tests.test_promises import METHODS, RETURNED

PUBLIC = {name: getattr(volviz, name) for name in volviz.__all__}
HOMES = {name: f"volviz.{name}" for name in PUBLIC}
for owner, names in (METHODS | RETURNED).items():
    for name in sorted(set(names.split()) - {"__init__"}):  # A class documents its own arguments.
        PUBLIC[f"{owner.__name__}.{name}"] = getattr(owner, name)
        HOMES[f"{owner.__name__}.{name}"] = f"{owner.__module__}.{owner.__name__}.{name}"

OPTIONAL = {
    "GL01",  # The summary starts on a line of its own.
    "ES01",  # There is an extended summary.
    "SA01",  # There is a See Also section.
}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_is_complete(name):
    thing, optional = PUBLIC[name], OPTIONAL
    if inspect.isclass(thing) and "__init__" not in METHODS.get(thing, ""):
        optional = optional | {"PR01"}  # Its constructor is private.
    assert [text for code, text in validate(HOMES[name])["errors"] if code not in optional] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs_by_itself(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("volviz.web.viewer._announce", lambda *_: None)  # A notebook prints none.
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)

    async def as_in_a_notebook():  # With a running loop, `view` returns at once.
        return doctest.DocTestRunner(verbose=False).run(example)

    failed, attempted = asyncio.run(as_in_a_notebook())
    assert attempted > 0
    assert failed == 0
