import importlib.util

import numpy as np
import pandas as pd
import pytest

import nested_mlmc as mlmc
from models import GAUSSIAN_VAR, assert_near, gaussian

QUICK = {"var": 0.95, "rmse": 0.03, "seed": 1}


def engine(rows, paths, rng):
    losses = np.asarray(rows["equity"] - rows["rate"])
    return losses[:, None] + rng.standard_normal((len(losses), paths))


def test_a_function_gets_the_frames_own_rows(table, table_var):
    table = table.assign(scenario=np.where(table.equity > 1, "% high; or NA", "low"))

    def checked(rows, paths, rng):
        pd.testing.assert_frame_equal(rows, table.loc[rows.index])
        return engine(rows, paths, rng)

    assert_near(mlmc.run(checked, table=table, scenario_column="none", **QUICK).estimates[0], table_var)


@pytest.mark.parametrize("form", ["array", "dict", "file", "named", "repeated index"])
def test_each_form_of_a_table_gives_the_answer(form, table, table_var, tmp_path):
    table.reset_index(drop=True).to_csv(tmp_path / "table.csv", index_label="scenario")
    given, function = {
        "array": (table.to_numpy(), lambda rows, paths, rng: gaussian(rows[:, :1] - rows[:, 1:], paths, rng)),
        "dict": (table.to_dict("list"), engine),
        "file": (tmp_path / "table.csv", engine),
        "named": (table.set_axis(pd.Index([f"é {at}" for at in table.index], name="id")), engine),
        "repeated index": (table.set_axis([7] * len(table)), engine),
    }[form]
    assert_near(mlmc.run(function, table=given, **QUICK).estimates[0], table_var)


def test_no_row_is_taken_for_a_comment(table, table_var):
    table.index = [f"{'# ' if loss > 1 else ''}{hash(loss):x}q" for loss in table.equity]
    assert_near(mlmc.run(engine, table=table, **QUICK).estimates[0], table_var)


def test_rows_that_share_a_name_are_refused_even_if_filtered(table):
    steps = pd.concat([table.assign(scenario=table.index, step=step) for step in (1, 2)])
    with pytest.raises(mlmc.InvalidInput, match="several rows whose scenario is '1'"):
        mlmc.run(engine, table=steps, where={"step": 1}, **QUICK)


def test_a_missing_value_is_refused_without_our_own_folder(table):
    table.iloc[5, 0] = np.nan
    with pytest.raises(mlmc.InvalidInput, match="equity") as raised:
        mlmc.run(engine, table=table, **QUICK)
    assert "mlmc-" not in str(raised.value)


def test_every_form_of_results_gives_one_estimate(tmp_path):
    rng = np.random.default_rng(1)
    matrix = gaussian(rng.standard_normal((4000, 1)), 16, rng)
    series = pd.DataFrame(matrix).stack().rename_axis(["scenario", "path"])
    series.to_csv(tmp_path / "long.csv", header=["value"])
    wide = pd.DataFrame(matrix)
    forms = [matrix.tolist(), wide, wide.rename_axis("id"), series, series.reset_index(name="value"), tmp_path / "long.csv"]
    first = mlmc.estimate(matrix, values="losses", var=0.95)
    assert_near(first.estimates[0], GAUSSIAN_VAR)
    assert (first.model, first.reading.values) == ("results.npy", "losses")
    for form in forms:
        assert mlmc.estimate(form, values="losses", var=0.95).estimates[0].value == pytest.approx(first.estimates[0].value)


@pytest.mark.parametrize(
    ("results", "message"),
    [
        ([np.ones((50, 2))], "values is required"),
        ([], "Give the results"),
        ([pd.DataFrame(np.ones((50, 2))).stack()], "name it"),
        ([[[1, 2], [3]]], "array of numbers"),
        ([{"scenario": [1, 2], "value": [1]}], "one length"),
    ],
)
def test_bad_results_are_refused(results, message):
    with pytest.raises(mlmc.InvalidInput, match=message):
        mlmc.estimate(*results)


def results_of(order):
    runs = zip(order["scenario"], order["equity"] - order["rate"], order["paths"], order["seed"], strict=True)
    rows = [(name, loss + noise) for name, loss, paths, seed in runs for noise in np.random.default_rng(seed).normal(size=paths)]
    return dict(zip(("scenario", "value"), zip(*rows, strict=True), strict=True))


def test_a_batch_goes_from_its_first_order_to_a_prediction(table, table_var, tmp_path):
    table.index = [f"{at:05}" for at in table.index]
    batch = mlmc.Batch.start(tmp_path, table, rounds=3, **QUICK)
    assert set(batch.order["scenario"]) <= set(table.index)
    assert batch.result is None
    while (order := batch.order) is not None:
        batch.next(pd.DataFrame(results_of(order)), values="losses")
    assert_near(mlmc.Batch(tmp_path).result.estimates[0], table_var)
    shifted = batch.predict(table.assign(equity=table.equity + 0.5))
    assert shifted.estimates[0].value == pytest.approx(table_var + 0.5, abs=4 * QUICK["rmse"])

    batch.refine(rmse=0.01)
    assert batch.status().round == 4
    batch.undo()
    assert batch.order is None


def test_an_order_has_the_tables_own_values(table, tmp_path):
    table.index = pd.Index(table.index.astype(str), name="id")
    is_high = table.rate > 0
    table = table.assign(
        hedged=is_high,
        shock=np.where(is_high, "-up", "=down"),
        code=np.where(is_high, "1", "2"),
        day=np.where(is_high, np.datetime64("2026-12-31", "us"), np.datetime64("2026-06-30T12:30", "us")),
    )
    batch = mlmc.Batch.start(tmp_path, table, **QUICK)
    order = mlmc.Batch(tmp_path).order.set_index("scenario").rename_axis("id")
    pd.testing.assert_frame_equal(order[table.columns], table)

    losses = np.random.default_rng(1).standard_normal((len(order), 2))
    with pytest.raises(mlmc.InvalidInput, match="need their scenarios' names"):
        batch.next(losses, values="losses")
    batch.next(pd.DataFrame(losses, order.index), values="losses")
    assert batch.status().round == 2


def test_without_pandas_a_table_is_a_dict_of_arrays(table, tmp_path, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    order = mlmc.Batch.start(tmp_path, table.to_dict("list"), **QUICK).order
    assert isinstance(order, dict)
    assert order["equity"].tolist() == table.equity.to_numpy()[order["scenario"]].tolist()
