import os
from functools import partial

from autosynth.batch._executor import open_pool, run_tasks


def test_tasks_are_drawn_only_as_workers_come_free(inline):
    drawn = []
    tasks = ((drawn.append(k) or k, partial(pow, k, 2)) for k in range(50))
    squares = {}
    for key, value in run_tasks(inline, tasks):
        assert len(drawn) - len(squares) <= 4
        squares[key] = value
    assert squares == {k: k * k for k in range(50)}


def test_a_worker_that_dies_costs_its_own_task_at_most(tmp_path):
    def dies_once():
        if not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return "second try"

    tasks = {
        "once": dies_once,
        "always": partial(os._exit, 1),
        "raises": partial(int, "x"),
        "threads": partial(os.getenv, "OPENBLAS_NUM_THREADS"),
    }
    with open_pool(2, None) as pool:
        values = dict(run_tasks(pool, tasks.items()))
    assert (values["once"], values["threads"]) == ("second try", "1")
    assert "died" in str(values["always"])
    assert isinstance(values["raises"], ValueError)
