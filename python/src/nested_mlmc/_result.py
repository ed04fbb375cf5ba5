"""What the command has found."""

import html
import json
import os
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ._command import call
from ._engine import Engine
from ._errors import ResultWarning
from ._flags import as_flags
from ._tables import FilePath, Table, read_csv

# A notebook shows these, where the result has them.
_MAIN_TABLES = ("estimates", "changes", "sensitivities", "standalone", "contributions")


class Record:
    """An object of the command's JSON. Its fields are attributes and keys, in snake case."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self._fields = {_snake_case(name): _value(name, value) for name, value in fields.items()}

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain dicts and lists, as for `json.dumps`."""
        return dict(json.loads(json.dumps(self._fields, default=lambda record: record._fields)))

    def __getattr__(self, name: str) -> Any:
        fields = self.__dict__.get("_fields", {})
        if name not in fields:
            raise AttributeError(f"There is no field '{name}' here. The fields are {', '.join(fields)}.")
        return fields[name]

    def __getitem__(self, name: str) -> Any:
        return self._fields[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and self._fields == other._fields

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._fields.items())})"


class Estimate(Record):
    """One figure with its 95% interval. An end that the sample doesn't give is None."""

    target: str
    at: float
    value: float
    standard_error: float | None
    low: float | None
    high: float | None


class Result(Record):
    """All that a run has found. It prints as the command prints it, and a notebook shows its main tables."""

    estimates: list[Estimate]
    changes: list[Estimate]
    sensitivities: list[Estimate]
    warnings: list[Record]
    inner_samples: int
    seed: int

    def __init__(self, text: str, files: Mapping[str, bytes]) -> None:
        super().__init__(json.loads(files["result.json"]))
        self._text, self._files = text.rstrip(), files

    @property
    def tables(self) -> dict[str, Table]:
        """The report's tables by name, such as estimates, contributions, quantiles and scenarios."""
        return {name.removesuffix(".csv"): read_csv(content) for name, content in self._files.items() if name.endswith(".csv")}

    def write_report(self, path: FilePath) -> None:
        """Write the report, with its charts, as one HTML file."""
        Path(path).write_bytes(self._files["report.html"])

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        names = [name for name in _MAIN_TABLES if f"{name}.csv" in self._files]
        tables = [_html_table(name, read_csv(self._files[f"{name}.csv"])) for name in names]
        doubts = [f"<p><b>{html.escape(one.code)}</b>: {html.escape(one.message)}</p>" for one in self.warnings]
        return "".join(tables + doubts) if tables else f"<pre>{html.escape(self._text)}</pre>"


def result_of(
    words: Sequence[str], flags: Mapping[str, object], folder: Path, engines: Sequence[Engine] = (), *, quiet: bool = False
) -> Result:
    """Run the command with a report, which has the JSON and the tables."""
    given = flags.get("out")
    report = Path(given).absolute() if isinstance(given, str | os.PathLike) else folder / "report"
    text = call([*words, *as_flags({**flags, "out": report})], folder, engines, quiet=quiet)

    # The user's folder may hold other files, so only those in the report's own list are read. Where one of the user's has the
    # same name, the report's has a number, as in estimates.2.csv.
    names = [line.split("  ", 1)[1] for line in (report / ".mlmc-report").read_text(encoding="utf-8").splitlines()]
    files = {re.sub(r"\.\d+\.", ".", name): (report / name).read_bytes() for name in sorted(names) if not name.endswith(".svg")}
    result = Result(text, files)
    for doubt in getattr(result, "warnings", []):
        warnings.warn(f"{doubt.code}: {doubt.message}", ResultWarning, stacklevel=3)
    return result


def _snake_case(name: str) -> str:
    return re.sub(r"(?<=[a-z0-9])[A-Z]", lambda capital: f"_{capital[0].lower()}", name).replace("-", "_")


def _value(name: str, value: Any) -> Any:
    if isinstance(value, list):
        return [_value(name, item) for item in value]
    if isinstance(value, dict):
        return Estimate(value) if name in ("estimates", "changes", "sensitivities") else Record(value)
    # The JSON has a seed as text, as other languages would round it.
    return int(value) if name == "seed" and value is not None else value


def _html_table(name: str, table: Table) -> str:
    def row(tag: str, cells: Any) -> str:
        texts = (f"{cell:.6g}".replace("nan", "") if isinstance(cell, float) else html.escape(str(cell)) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

    rows = "".join(row("td", cells) for cells in zip(*(table[column] for column in table), strict=True))
    return f"<table><caption>{name.capitalize()}</caption><thead>{row('th', table)}</thead><tbody>{rows}</tbody></table>"
