"""`popmodels sweep`, on local cores and on Dask."""

import csv
import dataclasses
import math
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from helpers import BIN, ENVIRONMENT, cli
from matplotlib.image import imread

import popmodels as pm
from popmodels.commands.sweep import compute
from popmodels.commands.sweep.result_file import Ledger

COMMON = "-p r1 1 -p r2 1 -p beta 0.5 -p u0 2 -p w0 2".split()  # noqa: SIM905


@pytest.fixture
def sweep(tmp_path):
    def sweep(model, table, *words, status=0):
        (tmp_path / "in.csv").write_text(table, encoding="utf-8")
        done = cli(
            "sweep",
            model,
            tmp_path / "in.csv",
            "--out",
            tmp_path / "out.csv",
            *words,
            status=status,
        )
        if status:
            return done.stderr
        with (tmp_path / "out.csv").open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    return sweep


def test_columns_labels_and_bad_rows(sweep):
    rows = sweep("competition", "note,K1,K2\n=1+1,3,2\nb,abc,2\nc,2,2\n@d,1,2\ne,-1,\n", *COMMON)
    results = ["fate", "u_final", "w_final", "blowup_time", "period", "stable_equilibria", "error"]
    assert list(rows[0]) == ["note", "K1", "K2", *results]
    assert list(rows[0].values()) == ["'=1+1", "3", "2", "equilibrium", "3", "0", "", "", "1", ""]
    assert "K1 must be a finite positive number" in rows[1]["error"]
    assert float(rows[2]["u_final"]) == pytest.approx(0.8155534188, abs=1e-9)
    assert (rows[3]["note"], rows[3]["w_final"]) == ("'@d", "2")
    assert (rows[4]["K1"], rows[4]["fate"], bool(rows[4]["error"])) == ("-1", "", True)


def test_random_rows_obey_competitive_exclusion(sweep, tmp_path):
    capacities = np.random.default_rng(0).uniform(0.5, 4, (300, 2)).round(4)
    table = "K1,K2\n" + "".join(f"{a},{b}\n" for a, b in capacities)
    rows = sweep("competition", table, *COMMON, "--plot", tmp_path / "p.png")
    finals = [[float(row["u_final"]), float(row["w_final"])] for row in rows]
    assert finals == [[a, 0] if a > b else [0, b] for a, b in capacities]
    assert imread(tmp_path / "p.png").std() > 0.05


def test_each_kind_of_fate_against_closed_forms(sweep, tmp_path):
    model = "x' = a*x^2 + b*x - c*y; y' = c*x - d*y"
    table = "a,b,c,d,x0\n1,0,0,1,4\n0,1,0,1,1\n0,0,2,0,1\n-1,2,0,1,1\n"
    options = "-p", "y0", 0, "-p", "t_end", 1, "--plot", tmp_path / "p.svg", "--axis", "a"
    blown, grown, cycle, rest = sweep(model, table, *options)
    assert (blown["fate"], blown["blowup_time"], blown["x_at_t_end"]) == ("blow-up", "0.25", "")
    assert (grown["fate"], float(grown["x_at_t_end"])) == ("unbounded", pytest.approx(math.e))
    assert (cycle["fate"], float(cycle["period"])) == ("cycle", pytest.approx(math.pi))
    assert (rest["x_final"], rest["stable_equilibria"]) == ("2", "1")


def test_without_starts_it_counts_stable_equilibria(sweep):
    common = [word for name in ("r1", "r2", "K1", "K2") for word in ("-p", name, 1)]
    rows = sweep("lotka-volterra-competition", "alpha12,alpha21\n2,2\n0.5,0.5\n", *common)
    assert [(row["fate"], row["stable_equilibria"]) for row in rows] == [("", "2"), ("", "1")]


@pytest.mark.parametrize(
    ("table", "words", "message"),
    [
        ("K1,KK2\n1,2\n", [], "No value for K2. Add a column, or give -p. Is the column 'KK2'"),
        ("K1,K2,r1\n1,2,1\n", [], "r1 is both a column and a -p value"),
        ("K1,K2\n1,2\n", ["--plot", "p.png"], "needs a column whose values vary"),
        ("K1,K2\n1,2\n2,2\n", ["--plot", "p.png", "--out", "p.png"], "--plot would replace"),
    ],
)
def test_bad_input_writes_nothing(sweep, tmp_path, table, words, message):
    assert message in sweep("competition", table, *COMMON, *words, status=2)
    assert not (tmp_path / "out.csv").exists()


def test_a_column_lost_to_a_guessed_code_page_is_explained(tmp_path):
    (table := tmp_path / "in.csv").write_text("a,β\n1,2\n", "cp1253")
    done = cli("sweep", "x' = a - x; y' = β - y", table, "--out", tmp_path / "out.csv", status=2)
    assert "No value for β" in done.stderr and "a guess" in done.stderr


def test_other_results_are_never_lost(sweep, tmp_path):
    sweep("competition", "K1,K2\n3,2\n", *COMMON)
    before = (tmp_path / "out.csv").read_bytes()
    assert "does not come from" in sweep("competition", "K1,K2\n3,1\n", *COMMON, status=2)
    assert "does not come from" in sweep("competition", "K1,K2\n3,2\n", *COMMON[:-1], 1, status=2)
    assert (tmp_path / "out.csv").read_bytes() == before
    (tmp_path / "out.csv").write_bytes(before + b"my note")
    assert "has been edited" in sweep("competition", "K1,K2\n3,2\n", *COMMON, status=2)
    assert sweep("competition", "K1,K2\n1,2\n", *COMMON, "--overwrite")[0]["w_final"] == "2"


def test_a_file_cut_at_any_byte_resumes(tmp_path):
    inputs, results = [['é,"x"\r\ny'], ["=2"], [""]], [["1", "a, b"], ["", ""], ["3", "-x"]]

    def finish():
        ledger = Ledger(tmp_path / "out.csv", ["label", "n", "error"], inputs)
        ledger.open("settings", overwrite=False)
        done = len(ledger.results)
        ledger.append(results[done:])
        return done, ledger.path.read_bytes()

    whole, kept = finish()[1], []
    for cut in range(len(whole) + 1):
        (tmp_path / "out.csv").write_bytes(whole[:cut])
        done, contents = finish()
        assert contents == whole
        kept.append(done)
    assert (kept, set(kept)) == (sorted(kept), {0, 1, 2, 3})


def test_a_full_disk_leaves_the_earlier_plot(sweep, tmp_path, monkeypatch):
    def write_half(path, contents, write=Path.write_bytes):
        if b"PNG" not in contents:
            return write(path, contents)
        write(path, contents[:10])
        raise OSError("No space left on device")

    (plot := tmp_path / "p.png").write_bytes(b"earlier")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    table = "K1,K2\n3,2\n1,2\n"
    assert "No space left" in sweep("competition", table, *COMMON, "--plot", plot, status=2)
    assert plot.read_bytes() == b"earlier"
    left = {path.name for path in tmp_path.iterdir()}
    assert left == {"in.csv", "out.csv", "out.csv.resume", "p.png"}


def test_greek_names_reach_output_that_has_a_windows_code_page():
    line = [BIN / "popmodels", "analyze", "ξ' = 1 - ξ; η' = -η"]
    variables = ENVIRONMENT | {"PYTHONIOENCODING": "cp1252"}
    assert "ξ' = 1 - ξ" in subprocess.check_output(line, env=variables).decode("utf-8")


# Stands in for the command, and stops for good after its first chunk, however fast rows are.
STALLING = """
import signal
import time
from popmodels.cli import main
from popmodels.commands.sweep.result_file import Ledger

def append_and_stall(self, results, append=Ledger.append):
    append(self, results)
    print("stalled", flush=True)
    time.sleep(600)

Ledger.append = append_and_stall
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored
main()
"""


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """A sweep of four chunks: its words up to the name of the output, and its whole result."""
    folder = tmp_path_factory.mktemp("job")
    (folder / "in.csv").write_text("K1,K2\n" + "".join(f"{3 + n},2\n" for n in range(60)))
    words = ["sweep", "competition", folder / "in.csv", *COMMON, "--workers", "1", "--out"]
    cli(*words, folder / "whole.csv")
    return words, (folder / "whole.csv").read_bytes()


@contextmanager
def stalled(*words):
    line = [sys.executable, "-c", STALLING, *words]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            assert process.stdout.readline().strip() == b"stalled"
            yield process
        finally:
            process.kill()


def test_a_second_sweep_is_refused_and_a_killed_one_resumes(job, tmp_path):
    (words, whole), out = job, tmp_path / "out.csv"
    with stalled(*words, out):
        begun = out.read_bytes()
        for more in ([], ["--overwrite"]):
            assert "Another run is writing" in cli(*words, out, *more, status=2).stderr
        assert out.read_bytes() == begun
    assert "Resuming after row 15." in cli(*words, out).stderr
    assert out.read_bytes() == whole


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_is_a_failure_that_keeps_the_finished_rows(job, tmp_path):
    (words, whole), out = job, tmp_path / "out.csv"
    with stalled(*words, out) as process:
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 1
    assert out.read_bytes().splitlines() == whole.splitlines()[:16]  # the header and a chunk


# Makes a Dask worker die in the middle of its second chunk.
DYING = """
import itertools, os
from popmodels.commands.sweep import compute

def die_or_run(*arguments, run=compute.run_chunk, calls=itertools.count()):
    return os._exit(7) if next(calls) else run(*arguments)

compute.run_chunk = die_or_run
"""


@pytest.mark.slow
def test_dask_gives_the_same_results_when_a_worker_ends_midway(job, tmp_path):
    from distributed import LocalCluster

    (words, whole), out = job, tmp_path / "out.csv"
    (tmp_path / "dying.py").write_text(DYING)
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, **options) as cluster:
        line = [BIN / "dask", "worker", cluster.scheduler_address, "--nthreads", "1", "--no-nanny"]
        line += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [BIN / "popmodels", *words, out, "--scheduler", cluster.scheduler_address]
        dying = subprocess.Popen([*line, "--preload", tmp_path / "dying.py"])
        processes = [dying, sweeping := subprocess.Popen(command)]
        try:
            assert dying.wait(300) == 7
            assert len(out.read_bytes()) < len(whole)
            processes.append(subprocess.Popen(line))
            assert sweeping.wait(300) == 0
        finally:
            for process in processes:
                process.kill()
                process.wait()
    assert out.read_bytes() == whole


def test_a_model_file_gives_values_and_a_column_overrides_them(sweep, tmp_path):
    (tmp_path / "model.txt").write_text("x' = x(K - cx)\ny' = -y\nK = 4\nc = 1\nx0 = 1\ny0 = 1\n")
    rows = sweep(tmp_path / "model.txt", "c\n2\n8\n")
    assert [(row["x_final"], row["y_final"]) for row in rows] == [("2", "0"), ("0.5", "0")]


def test_a_column_keeps_its_name_whole(sweep):
    rows = sweep("x' = aP - x; P' = -P", "aP\n3\n", "-p", "x0", 1, "-p", "P0", 1)
    assert rows[0]["x_final"] == "3"


def test_running_out_of_memory_is_no_result_of_a_row(monkeypatch):
    def exhaust(*_):
        raise MemoryError

    monkeypatch.setattr(compute, "_finish", exhaust)
    with pytest.raises(MemoryError):
        compute.run_chunk(pm.read_model("x' = a - x; y' = -y"), [{"a": "1"}], [""])


def test_a_row_says_when_a_check_withdrew_an_equilibrium(monkeypatch):
    def doubted(model):
        return dataclasses.replace(pm.equilibria(model), withdrawn=("a check failed",))

    monkeypatch.setattr(compute, "equilibria", doubted)
    model = pm.read_model("x' = a - x^3; y' = -y")  # at a = 0, only algebra can tell
    (row,) = compute.run_chunk(model, [{"a": "0", "x0": "0", "y0": "1"}], [""])
    assert row == ["equilibrium", "0", "0", "", "", "1", "a check failed"]
