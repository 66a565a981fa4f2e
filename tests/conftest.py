import gc
import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from benchmarks.offline import offline, require_no_other_connection
from engine.cli import main
from engine.services.client import start_afresh

SHARED = Path(__file__).resolve().parents[2] / "shared"
NO_SAMPLES = "the folder of samples and recordings, ../shared, is absent"
# Pages that run inside pytest share its memory, which grows with the tests before them.
os.environ.setdefault("WINDPLAN_MEMORY_MB", "16000")


def pytest_make_parametrize_id(val, argname):
    """Workers must agree on the tests' names, and an archive's bytes hold the second at which it was made."""
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file stays with one worker, which makes its fixtures once. Two of the three workers start a browser."""
    for item in items:
        group = item.path.stem
        if "browser" in item.fixturenames:
            group = "first_browser" if group < "test_p" else "second_browser"
        item.add_marker(pytest.mark.xdist_group(group))


def pytest_collection_finish():
    """Otherwise each full collection of garbage walks through every library and every test."""
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """Under CI a missing browser must not pass as a skip. Only the samples, which a clone lacks, may."""
    report = yield
    if report.skipped and os.environ.get("CI") and NO_SAMPLES not in report.longrepr[-1]:
        report.outcome = "failed"
        report.longrepr = f"Skipped under CI: {report.longrepr[-1]}"
    return report


@pytest.fixture(scope="session", autouse=True)
def _offline():
    with offline() as running:
        yield running


@pytest.fixture(scope="session", autouse=True)
def _short_generations():
    """Free placement gets a fifth of its usual work in each generation, and must pass its tests on that."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("engine.layout.free.search.GENERATION_S", 0.02)
        yield


@pytest.fixture(autouse=True)
def stand_in(_offline):
    """The outside services, answering with synthetic replies. Any other connection fails the test."""
    # Reading ten years of hours takes a second, which few tests need.
    _offline.most_years = 1
    yield _offline
    _offline.reset()
    start_afresh()
    require_no_other_connection()


@pytest.fixture(autouse=True)
def _end_jobs(stand_in):
    """A page that runs inside pytest never sees its visitor leave, so its jobs would run on into the next test."""
    yield
    if jobs := sys.modules.get("ui.jobs"):
        left = [*jobs.SEARCHES._jobs, *jobs.FETCHES._jobs]
        for job in left:
            job.stop()
        assert all(job.finished.wait(90) for job in left)


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip(NO_SAMPLES)
    return SHARED


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def windplan(capsys):
    """Runs the command line in this process."""

    def run(*words):
        status = main([str(word) for word in words])
        return Finished(status, *capsys.readouterr())

    return run
