import io
import time

import pytest

from bayescorr._support import progress


@pytest.mark.parametrize("is_a_terminal", [True, False])
def test_a_wait_shows_its_steps(monkeypatch, is_a_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_a_terminal
    for name, value in {"_QUIET": 0, "_BETWEEN_FRAMES": 0.01, "_BETWEEN_LINES": (0, 0), "sys.stderr": stream}.items():
        monkeypatch.setattr(f"bayescorr._support.progress.{name}", value)
    with progress.shown(), progress.step("Forecasting"), progress.step("samples", 8) as advance:
        advance(2)
        for _ in range(3000):
            time.sleep(0.01 * ("Forecasting: samples 25%" not in stream.getvalue()))
    assert "Forecasting: samples 25%" in stream.getvalue()
    assert stream.getvalue().endswith(" \r" if is_a_terminal else "s)\n")


def test_a_short_job_shows_nothing(capsys):
    with progress.shown(), progress.step("Reading"):
        pass
    assert capsys.readouterr().err == ""
