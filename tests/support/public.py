"""The public functions, as the table of docs/architecture.md lists them."""

import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import fracstat
from fracstat_tasks.upkeep.results import Results

ARCHITECTURE = Path(__file__).parents[2] / "docs" / "architecture.md"


def methods(owner):
    return {
        f"{owner.__name__}.{name}": method
        for name, method in inspect.getmembers(owner, inspect.isfunction)
        if not name.startswith("_")
    }


def library_functions():
    found = {
        f"simulate.{name}": function
        for name, function in inspect.getmembers(fracstat.simulate, inspect.isfunction)
        if function.__module__ == "fracstat.simulate" and not name.startswith("_")
    }
    for name in fracstat.__all__:
        member = getattr(fracstat, name)
        if inspect.isclass(member):
            found |= methods(member)
        elif callable(member):
            found[name] = member
    return found


def pipeline_functions():
    """This imports Prefect. A task or a flow stands for the function that it wraps."""
    rows = re.findall(r"^\| `(fracstat_[\w.]+)` \| (.*) \|$", ARCHITECTURE.read_text(), re.M)
    found = methods(Results)
    for module, names in rows:
        for name in re.findall(r"`(\w+)`", names):
            member = getattr(import_module(module), name, None)
            if inspect.isfunction(function := getattr(member, "fn", member)):
                found[name] = function
    return found


def failed_examples(name, function):
    """The report on the examples of a docstring, which is empty if they all pass."""
    # A task's example calls it, and the tasks beside it, by name.
    names = {} if function.__module__.startswith("fracstat.") else function.__globals__
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(function), names, name, None, 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    runner.run(test, out=report.append)
    return "".join(report)


if __name__ == "__main__":
    for name, function in pipeline_functions().items():
        print(failed_examples(name, function), end="")
