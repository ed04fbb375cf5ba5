"""Runs, comparisons, and estimates from results that exist already."""

import contextlib
import operator
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ._engine import MAX_PATHS, Engine, Losses
from ._errors import InvalidInput
from ._result import Result, result_of
from ._results_files import written
from ._scenarios import Scenarios
from ._tables import Data


def run(
    model: Losses | str | None = None,
    *,
    outer_dimension: int | None = None,
    table: "Data | None" = None,
    outputs: Sequence[str] = (),
    max_paths: int = MAX_PATHS,
    quiet: bool = False,
    **flags: object,
) -> Result:
    """Estimate a model's risk measures, each with a 95% interval.

    Args:
        model: A function `losses(outer, paths, rng)` that returns the shape (scenarios, paths), or a built-in model's name.
        outer_dimension: How many standard normals make a scenario. `outer` has the shape (scenarios, outer_dimension).
        table: Fixed scenarios, as a DataFrame, an array or a file. `outer` then holds some of its rows.
        outputs: The names of the loss's parts. The function then returns the shape (scenarios, paths, outputs).
        max_paths: The most losses that the function is asked for at once.
        quiet: Whether to hide progress and notices.
        **flags: The flags of `mlmc run`, such as `var=0.995`, `es=[0.99, 0.995]`, `rmse=0.1`, `seed=1` and `job="dir"`.

    Raises:
        InvalidInput: A setting or a shape is not allowed.
        RunFailed: The model gave something that can't be used. An exception in the function is raised as it is.
    """
    with scratch() as folder:
        scenarios = None if table is None else Scenarios(table, folder, flags)
        words, engines = _model(model, outer_dimension, outputs, max_paths, scenarios, flags)
        return result_of(["run", *words], scenarios.flags if scenarios else flags, folder, engines, quiet=quiet)


def compare(
    model: Losses | str | None = None,
    *,
    against: Mapping[str, object] | Sequence[Mapping[str, float]] | Losses = (),
    outer_dimension: int | None = None,
    outputs: Sequence[str] = (),
    max_paths: int = MAX_PATHS,
    quiet: bool = False,
    **flags: object,
) -> Result:
    """Estimate how risk measures change between versions of a model, as the result's `changes`.

    Args:
        model: The base, as for `run`.
        against: For a function, its variants by name, which should take their draws in the same order. For a built-in model,
            a mapping of its parameters to other values, or a list of such mappings.
        outer_dimension: As for `run`, and the same for all the versions.
        outputs: As for `run`.
        max_paths: As for `run`.
        quiet: Whether to hide progress and notices.
        **flags: The flags of `mlmc compare`, such as `var=0.995`, `rmse=0.05` and `sensitivity="rate"`.
    """
    if "table" in flags:
        raise InvalidInput("Versions are compared on a table by a Batch with variants.")
    if callable(model) and "sensitivity" in flags:
        raise InvalidInput("sensitivity applies only to a built-in model: give the function's bumped versions in against.")
    words, engines = _model(model, outer_dimension, outputs, max_paths, None, flags)
    variants = {_name_of(against): against} if callable(against) else against
    if not engines:
        flags = {"against": variants, **flags} if variants else flags
    elif not (isinstance(variants, Mapping) and variants and all(map(callable, variants.values()))):
        raise InvalidInput("against must give the function's variants by name, such as {'hedged': hedged}.")
    else:
        base = engines[0]
        functions = {str(name): variant for name, variant in variants.items() if callable(variant)}
        engines += [Engine(one, name, base.outer_dimension, base.outputs, base.max_paths) for name, one in functions.items()]
        words += ["--against-worker=-"] * len(functions)
    with scratch() as folder:
        return result_of(["compare", *words], flags, folder, engines, quiet=quiet)


def estimate(*results: Data, quiet: bool = False, **flags: object) -> Result:
    """Estimate risk measures from a nested simulation that is done, with the bias of nesting removed.

    Args:
        *results: An array of scenarios by paths, a DataFrame or a file. Several are ML2R's levels, whose path counts double.
        quiet: Whether to hide notices.
        **flags: The flags of `mlmc estimate`. `values` is required: "losses" or "own-funds".
    """
    with scratch() as folder:
        files, reading = written(results, folder, flags)
        return result_of(["estimate", *files], reading, folder, quiet=quiet)


@contextlib.contextmanager
def scratch() -> Iterator[Path]:
    """A private folder for the files that the command reads and writes."""
    with tempfile.TemporaryDirectory(prefix="mlmc-") as folder:
        yield Path(folder)


def _model(
    model: object,
    outer_dimension: int | None,
    outputs: Sequence[str],
    max_paths: int,
    table: Scenarios | None,
    flags: Mapping[str, object],
) -> tuple[list[str], list[Engine]]:
    """The command's words for a model, and its engine if it is a function."""
    if not callable(model):
        if not ((isinstance(model, str) and model[:1].isalpha()) or (model is None and flags.get("worker"))):
            raise InvalidInput("The model must be a function of (outer, paths, rng), or a built-in model's name.")
        if outer_dimension is not None or len(outputs) > 0:
            raise InvalidInput("outer_dimension and outputs apply only to a function.")
        return [str(model)] if model else [], []
    if (outer_dimension is None) == (table is None):
        raise InvalidInput("A function needs either outer_dimension, which is how many normals make a scenario, or a table.")
    if isinstance(outputs, str) or "worker" in flags:
        raise InvalidInput("outputs must be a list of names." if isinstance(outputs, str) else "Give a function or a worker.")
    sizes = _whole("outer_dimension", outer_dimension or 0), _whole("max_paths", max_paths)
    return ["--worker=-"], [Engine(model, _name_of(model), sizes[0], [str(name) for name in outputs], sizes[1], table)]


def _whole(keyword: str, value: int) -> int:
    try:
        return min(operator.index(value), 2**31 - 1)
    except TypeError:
        raise InvalidInput(f"{keyword} '{value}' is not allowed: it must be an int.") from None


def _name_of(function: object) -> str:
    """A functools.partial is named after the function that it wraps."""
    return str(getattr(getattr(function, "func", function), "__name__", type(function).__name__))
