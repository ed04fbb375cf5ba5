import json
import os
import pickle
import re
import signal
import subprocess
import sys
import time
import traceback
from pathlib import Path

import numpy as np
import pytest

import nested_mlmc as mlmc
from models import GAUSSIAN_VAR, assert_near, gaussian

ROOT = Path(__file__).parents[2]
QUICK = {"outer_dimension": 1, "var": 0.95, "rmse": 0.05, "seed": 1}


def programs_in(page):
    return re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def test_the_guide_runs_from_top_to_bottom_and_covers_the_exact_answer(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(programs_in("docs/guides/python.md")), names)
    found = names["first"]
    assert found.low < 25.4792 < found.high
    assert found.standard_error < 1.5 * found.rmse
    assert "<svg" in (tmp_path / "annuity.html").read_text(encoding="utf-8")


def test_the_references_programs_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(programs_in("docs/reference/python.md")), names)
    assert names["batch"].result.rounds == 3


def test_a_seed_gives_the_same_result_on_any_threads():
    one, two = (mlmc.run(gaussian, **QUICK, threads=threads) for threads in (1, 3))
    assert one.estimates == two.estimates
    assert (one.seed, one.model) == (1, "gaussian")
    assert_near(one.estimates[0], GAUSSIAN_VAR)


def test_a_result_has_its_text_its_tables_and_its_report(tmp_path):
    for name in ("mine.csv", "estimates.csv"):
        (tmp_path / name).write_text("a\n1\n")
    result = mlmc.run("gaussian", es=np.float64(0.9), var=np.array([0.95, 0.5]), set={"factors": 2}, seed=1, out=tmp_path)
    assert [(one.target, one.at) for one in result.estimates] == [("es", 0.9), ("var", 0.95), ("var", 0.5)]
    assert (result.parameters["factors"], result.plan.K) == (2, result.plan.levels[0].inner)
    assert list(result.tables["estimates"]["Value"]) == [one.value for one in result.estimates]
    assert "mine" not in result.tables
    assert repr(result).startswith("Risk measures of gaussian")
    assert "<td>VaR 95%</td>" in result._repr_html_()
    assert result.inner_samples == json.loads((tmp_path / "result.json").read_text())["innerSamples"]
    assert json.loads(json.dumps(result.to_dict()))["estimates"][0]["standard_error"] == result.estimates[0].standard_error
    assert pickle.loads(pickle.dumps(result)).estimates == result.estimates
    with pytest.raises(AttributeError, match="inner_samples"):
        _ = result.innerSamples


def test_outputs_give_contributions_whose_names_stay_text():
    def lines(outer, paths, rng):
        return np.stack([gaussian(0.25 * outer, paths, rng), gaussian(0.75 * outer, paths, rng)], axis=2)

    result = mlmc.run(lines, outputs=["<b>small", "large"], **QUICK)
    assert_near(result.estimates[0].contributions[1], 0.75 * GAUSSIAN_VAR)
    assert "&lt;b&gt;small" in result._repr_html_()


def test_a_function_may_change_its_argument():
    def in_place(outer, paths, rng):
        outer *= 2
        return gaussian(outer / 2, paths, rng)

    assert_near(mlmc.run(in_place, **QUICK).estimates[0], GAUSSIAN_VAR)


def test_antithetic_paths_leave_a_scenarios_halves_independent():
    def antithetic(outer, paths, rng):
        half = rng.standard_normal((len(outer), (paths + 1) // 2))
        return outer + 100 * np.hstack([half, -half])[:, :paths]

    # Each half has whole pairs, whose noise cancels. Halves that mirrored each other would show a large bias.
    plan = {"method": "ml2r", "planner": "closed-form", "c1": 1, "v1": 0.1, "sigma2": 0.2, "budget": 2e5}
    result = mlmc.run(antithetic, outer_dimension=1, cdf=1, seed=1, **plan)
    assert {level.variance for level in result.level_means[1:]} == {0}


def test_a_function_may_draw_its_own_scenarios():
    def own(outer, paths, rng):
        return gaussian(rng.standard_normal((len(outer), 1)), paths, rng)

    assert_near(mlmc.run(own, **QUICK | {"outer_dimension": 0}).estimates[0], GAUSSIAN_VAR)


def test_no_call_passes_max_paths():
    sizes = []

    def counted(outer, paths, rng):
        sizes.append(len(outer) * paths)
        return gaussian(outer, paths, rng)

    result = mlmc.run(counted, **QUICK, max_paths=100, method="nested", c1=1, v1=1, sigma2=0.0001)
    assert max(sizes) <= 100 < result.inner_samples < sum(sizes)


def test_an_exception_comes_back_with_its_traceback():
    def broken(outer, paths, rng):
        raise LookupError("no curve")

    with pytest.raises(LookupError, match="no curve") as raised:
        mlmc.run(broken, **QUICK)
    assert traceback.extract_tb(raised.tb)[-1].name == "broken"


def test_a_function_that_fails_only_far_out_still_gets_its_answer():
    def timid(outer, paths, rng):
        if outer.min() < -5.6:
            raise OverflowError
        return gaussian(outer, paths, rng)

    result = mlmc.run(timid, **QUICK)
    assert "failed far out" in result.reason
    assert_near(result.estimates[0], GAUSSIAN_VAR)


@pytest.mark.parametrize(
    ("function", "error", "message"),
    [
        (lambda outer, paths, rng: outer[:, 0], mlmc.InvalidInput, r"shape \(\d+,\), and must return \(\d+, \d+\)"),
        (lambda outer, paths, rng: "text", mlmc.InvalidInput, "must be an array of numbers"),
        (lambda outer, paths, rng: np.full((len(outer), paths), np.nan), mlmc.RunFailed, "returned NaN"),
        (lambda outer, paths, rng: outer + rng.standard_normal(paths), mlmc.RunFailed, r"wrong result\. Its paths repeat"),
        (lambda outer, paths, rng: gaussian(outer, paths, np.random.default_rng(1)), mlmc.RunFailed, "new numbers from rng"),
    ],
)
def test_a_faulty_function_is_refused(function, error, message):
    with pytest.raises(error, match=message):
        mlmc.run(function, **QUICK)


@pytest.mark.parametrize(
    ("model", "keywords", "message"),
    [
        (gaussian, {}, "outer_dimension"),
        (gaussian, {"outer_dimension": 1.5}, "must be an int"),
        (gaussian, {"outer_dimension": -1}, "--outer-dimension is outer_dimension="),
        (gaussian, {"outer_dimension": 1, "var": 99.5}, "var '99.5'"),
        (gaussian, {"outer_dimension": 1, "k_min": 0}, "--k-min is k_min="),
        (gaussian, {"outer_dimension": 1, "vra": 0.9}, "vra' is not"),
        (gaussian, {"outer_dimension": 1, "json": True}, "'json' is not"),
        ("life", {"outer_dimension": 1}, "only to a function"),
        ("life", {"var": []}, "var is empty"),
        ("--help", {}, "must be a function"),
        (3, {}, "must be a function"),
    ],
)
def test_bad_input_is_named_as_a_keyword(model, keywords, message):
    with pytest.raises(mlmc.InvalidInput, match=message):
        mlmc.run(model, **keywords)


def test_a_doubt_is_a_python_warning():
    with pytest.warns(mlmc.ResultWarning, match="goal-missed") as caught:
        mlmc.run("gaussian", var=0.95, rmse=1e-4, budget=1e5, seed=1)
    assert caught[0].filename == __file__


def test_a_job_resumes_and_refuses_a_changed_function(tmp_path):
    def with_shift(shift):
        return mlmc.run(lambda outer, paths, rng: gaussian(outer + shift, paths, rng), **QUICK, job=tmp_path)

    first, again = with_shift(0), with_shift(0)
    assert (again.estimates, again.resumed_inner_samples) == (first.estimates, first.inner_samples)
    with pytest.raises(mlmc.InvalidInput, match="no longer returns"):
        with_shift(0.1)


def test_an_interrupted_job_keeps_its_work(tmp_path):
    paths_left = [60_000]

    def impatient(outer, paths, rng):
        paths_left[0] -= len(outer) * paths
        if paths_left[0] < 0:
            paths_left[0] = np.inf
            raise KeyboardInterrupt
        return gaussian(outer, paths, rng)

    with pytest.raises(KeyboardInterrupt):
        mlmc.run(impatient, **QUICK, job=tmp_path, threads=1, save_every=3600)
    assert mlmc.run(impatient, **QUICK, job=tmp_path).resumed_inner_samples > 0


def test_variants_are_compared_on_shared_paths():
    def scaled(factor):
        return lambda outer, paths, rng: factor * gaussian(outer, paths, rng)

    result = mlmc.compare(gaussian, against={"more": scaled(1.1), "same": scaled(1)}, outer_dimension=1, var=0.95, seed=1)
    assert [one.variant for one in result.changes] == ["more", "same"]
    assert_near(result.changes[0], 0.1 * GAUSSIAN_VAR)
    assert result.changes[1].value == 0


def test_a_built_in_model_is_compared_by_its_parameters():
    result = mlmc.compare("quadratic", against={"t": 0.022}, var=0.95, seed=1)
    assert_near(result.changes[0], 0.002 * (1.959964**2 - 1))


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="It finds the child through /proc.")
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("model", ["'life'", "lambda x, n, rng: x + rng.standard_normal((len(x), n)), outer_dimension=1"])
def test_the_child_ends_with_its_parent(model, ending, tmp_path):
    code = (
        # A shell's background job inherits an ignored SIGINT, which Python would keep.
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"import nested_mlmc; nested_mlmc.run({model}, method='nested', c1=1, v1=1, sigma2=1, budget=1e13)"
    )
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE, text=True, env=environment) as parent:
        assert "inner paths" in parent.stderr.readline()
        (number,) = Path(f"/proc/{parent.pid}/task/{parent.pid}/children").read_text().split()
        parent.send_signal(ending)
        assert parent.stderr.read().endswith("KeyboardInterrupt\n") == (ending == signal.SIGINT)

    # The limit only keeps a broken test from hanging.
    deadline = time.monotonic() + 120
    while is_running(number):
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False
