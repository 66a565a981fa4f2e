"""The wheel, installed outside the checkout and used from another folder."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from ui.frame import PAGES

from benchmarks.live_app import ROOT, serve


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder, ROOT], check=True
    )
    return next(folder.glob("*.whl"))


def test_the_wheel_adds_two_typed_packages_and_needs_what_requirements_txt_lists(built):
    with zipfile.ZipFile(built) as wheel:
        names = wheel.namelist()
        metadata = wheel.read(next(name for name in names if name.endswith("METADATA"))).decode()
    assert {name.split("/")[0] for name in names if ".dist-info" not in name} == {"engine", "windplan"}
    assert {"engine/py.typed", "windplan/py.typed"} <= set(names)
    assert not [name for name in names if "__pycache__" in name]
    assert metadata.count("Requires-Dist:") == len((ROOT / "requirements.txt").read_text().split())


def test_installed_it_solves_runs_the_examples_and_opens_the_dashboard(built, tmp_path, visit):
    site, elsewhere = tmp_path / "site", tmp_path / "elsewhere"
    elsewhere.mkdir()
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "-t", site, built], check=True
    )
    command, environment = [site / "bin" / "windplan"], {"PYTHONPATH": str(site)}
    words = [*command, "budget", "--budget", "3.3", "--json"]
    printed = subprocess.run(
        words, cwd=elsewhere, env=os.environ | environment, check=True, capture_output=True
    )
    assert json.loads(printed.stdout)["fleet"] == {"E-82/2300": 1}
    examples = [shutil.copy(example, elsewhere) for example in (ROOT / "examples").glob("*.py")]
    script = "import runpy, sys, windplan; print(windplan.__file__); [*map(runpy.run_path, sys.argv[1:])]"
    printed = subprocess.check_output(
        [sys.executable, "-c", script, *examples], cwd=elsewhere, env=os.environ | environment, text=True
    )
    assert printed.startswith(str(site))
    assert all(word in printed for word in ("fleet", "P90", "too_loud"))
    with serve(command, elsewhere, environment) as server:
        visitor = visit(server, "budget")
        visitor.sees("Proven optimal")
        assert visitor.page.get_by_test_id("stSidebar").get_by_role("link").count() == len(PAGES)
        visitor.go("Site")
        visitor.sees("Can be built on")
        visitor.go("Save and share")
        visitor.click("Make the report")
        assert b"Plotly.newPlot" in visitor.download("Download the report")


def test_a_git_url_installs_the_same_files_as_the_wheel(built, tmp_path):
    """So what runs from the wheel runs from there. It would miss a file that git ignores."""
    source, site = tmp_path / "source", tmp_path / "site"
    git = ["git", f"--git-dir={source}", f"--work-tree={ROOT}", "-c", "user.name=test", "-c", "user.email="]
    subprocess.run(["git", "init", "-q", "--bare", source], check=True)
    subprocess.run([*git, "add", "--all"], cwd=ROOT, check=True)
    subprocess.run(
        [*git, "commit", "-q", "--no-gpg-sign", "-m", "The checkout as it is"], cwd=ROOT, check=True
    )
    options = [
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--no-compile",
        "--no-cache-dir",
        "-t",
        site,
    ]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, f"git+{source.as_uri()}"], check=True)
    with zipfile.ZipFile(built) as wheel:
        packed = [name for name in wheel.namelist() if ".dist-info" not in name]
        assert [name for name in packed if (site / name).read_bytes() != wheel.read(name)] == []
