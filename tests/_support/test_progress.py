import io
import time

import pytest

from bayescorr._support import progress, progress_line


@pytest.mark.parametrize("is_a_terminal", [True, False])
def test_a_wait_shows_its_steps(monkeypatch, is_a_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_a_terminal
    for name, value in {"_QUIET": 0, "_BETWEEN_FRAMES": 0.01, "_BETWEEN_LINES": (0, 0), "sys.stderr": stream}.items():
        monkeypatch.setattr(f"bayescorr._support.progress_line.{name}", value)
    with progress_line.shown(), progress.step("Forecasting"), progress.step("samples", 8) as advance:
        advance(2)
        for _ in range(3000):
            time.sleep(0.01 * ("Forecasting: samples 25%" not in stream.getvalue()))
    assert "Forecasting: samples 25%" in stream.getvalue()
    assert stream.getvalue().endswith(" \r" if is_a_terminal else " left)\n")


def test_a_short_job_shows_nothing(capsys):
    with progress_line.shown(), progress.step("Reading"):
        pass
    assert capsys.readouterr().err == ""


def test_steps_count_by_their_shares_and_never_fall_back():
    token = progress.TRACKER.set(tracker := progress.Tracker())
    with progress.step("", 10):
        with progress.step("Reading", share=2):
            pass
        with progress.step("Updating", share=8), progress.step("Sampling", 4) as advance:
            advance(1)
            halfway = tracker.progress()
            advance(-1)
            assert tracker.progress().fraction == halfway.fraction == pytest.approx(0.2 + 0.8 / 4)
    progress.TRACKER.reset(token)
    assert (halfway.stage, halfway.detail) == ("Updating", "Sampling 25%")
