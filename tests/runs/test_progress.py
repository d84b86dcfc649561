from types import SimpleNamespace

from lapgym.runs import progress


def test_the_estimate_leaves_out_episodes_that_waited_for_kernels(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: now[0]))
    with progress.ProgressBar(0, 64, shown=True) as bar:
        for seconds, compiled, left in [
            (20, True, "?"),
            (1, False, "01:02"),
            (9, True, "?"),
            (0.5, False, "00:30"),
        ]:
            now[0] += seconds
            bar.count(compiled)
            assert f"<{left}," in str(bar)
