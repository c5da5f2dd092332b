"""What the pack holds, and the marking of a folder of submissions."""

import csv
import json
import shutil
import subprocess
import time
from pathlib import Path

import nbformat
import psutil
import pytest

from damtol.cli import main
from damtol.cli._errors import BookError
from damtol.cli.course import _marking, _pack
from damtol.cli.course._labs import lab_names, sources

pytestmark = pytest.mark.slow
LAB = "lab-1-crack-life"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_no_solution_reaches_the_students(pack, worked):
    given = [path.read_text("utf-8") for path in (pack / "students/labs").rglob("*.py")]
    for path in (pack / "students").rglob("*.ipynb"):
        notebook = nbformat.read(path, as_version=4)
        assert not any("solution" in cell.metadata.get("tags", []) for cell in notebook.cells)
        if path.parent.name == "labs":
            nbformat.validate(notebook)
            assert not any(cell.get("outputs") for cell in notebook.cells)
            given += [cell.source for cell in notebook.cells]
    text = "\n".join(given)
    for name in lab_names():
        assert (pack / "students/labs" / f"{name}.ipynb").is_file()
        for cell in worked(name).cells:
            if cell.kind in ("step", "working", "figure", "answer", "notes"):
                body = cell.source.split('"""')[-1] if cell.kind == "step" else cell.source
                assert body.strip()[:80] not in text
    assert (pack / "instructor/seed.txt").read_text().strip() not in text


def test_a_second_run_overwrites_nothing(pack, write, tmp_path, capsys):
    folder = shutil.copytree(pack, tmp_path / "pack")
    (folder / "exam/paper.html").write_text("mine")
    before = contents(folder)
    (folder / "exam/mark-scheme.html").unlink()
    write(folder, seed=None)
    assert contents(folder) == before
    assert f"Kept your version of {Path('exam/paper.html')}" in capsys.readouterr().out

    with pytest.raises(BookError, match="Name a new folder for 5"):
        write(folder, seed=5)
    shutil.copy(
        folder / f"instructor/labs/{LAB}-solution.ipynb", folder / f"students/labs/{LAB}.ipynb"
    )
    with pytest.raises(BookError, match="may hold solutions"):
        write(folder)


def mark(pack, folder, *options):
    table = folder.parent / "marks.csv"
    status = main(["mark", str(pack), str(folder), "--csv", str(table), *options])
    if status:
        return None
    with table.open(encoding="utf-8-sig", newline="") as file:
        return {row.pop("student"): row for row in csv.DictReader(file)}


def submit(pack, path, edit=lambda code: code, *, first=""):
    notebook = nbformat.read(pack / f"instructor/labs/{LAB}-solution.ipynb", as_version=4)
    for cell in notebook.cells:
        cell.source = edit(cell.source)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(first))
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)


def test_a_crash_costs_only_itself_and_names_stay_text(pack, tmp_path):
    folder, before = tmp_path / "in", contents(pack)
    spoil = "import os, shutil; shutil.rmtree('checks'); os._exit(1)"
    submit(pack, folder / "1 crash.ipynb", first=spoil)
    (folder / "=SUM(1,2).ipynb").write_text('{"cells": [')
    submit(
        pack,
        folder / "Zoë" / "work.ipynb",
        lambda code: code.replace("c, m) / 2", "c, m)"),
        first="1 / 0",
    )
    submit(pack, folder / "Zoë" / ".ipynb_checkpoints" / "work.ipynb")
    (folder / "other.ipynb").write_text(json.dumps({"cells": []}))
    (folder / "sent nothing").mkdir()

    rows = mark(pack, folder)
    assert {name: (row["marks"], row["status"]) for name, row in rows.items()} == {
        "1 crash": ("0", "crashed"),
        "'=SUM(1,2)": ("0", "not a readable notebook"),
        "Zoë": ("9", "marked"),
        "other": ("0", "not one of this pack's labs"),
        "sent nothing": ("0", "no notebook"),
    }
    assert (rows["Zoë"]["out_of"], rows["Zoë"]["not_passed"]) == ("12", "inspection_interval")
    assert contents(pack) == before


def test_a_hang_is_stopped_and_marking_goes_on(pack, tmp_path, monkeypatch):
    folder, record = tmp_path / "in", tmp_path / "pid"
    hang = f"import os\nprint(os.getpid(), file=open({str(record)!r}, 'w'), flush=True)\n"
    submit(pack, folder / "hang.ipynb", first=hang + "while True: pass")
    (folder / "later.ipynb").write_text("")
    wait, kernels = subprocess.Popen.wait, []

    def wait_from_the_loop(worker, timeout=None):
        """Starts the clock once the loop is reached, however slow the machine."""
        while timeout and worker.poll() is None and not kernels:
            time.sleep(0.1)
            if record.exists() and record.read_text():
                kernels.append(psutil.Process(int(record.read_text())))
        return wait(worker, timeout)

    monkeypatch.setattr(subprocess.Popen, "wait", wait_from_the_loop)
    rows = mark(pack, folder, "--timeout", "1")
    assert (rows["hang"]["marks"], rows["hang"]["status"]) == ("0", "timed out after 1 s")
    assert "later" in rows and len(kernels) == 1
    _, left = psutil.wait_procs(kernels, timeout=2)
    assert all(kernel.status() == psutil.STATUS_ZOMBIE for kernel in left)


def test_a_submission_may_not_fill_the_memory(pack, tmp_path, monkeypatch):
    monkeypatch.setattr(_marking, "_MOST_GIGABYTES", 0.005)
    submit(pack, tmp_path / "in" / "greedy.ipynb")
    assert mark(pack, tmp_path / "in")["greedy"]["status"] == "used over 0.005 GB"


def test_the_command_asks_for_the_slides(tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(_pack, "_labs", lambda seed: {})
    monkeypatch.setattr(_pack, "book_files", lambda *_: {})
    monkeypatch.setattr("damtol.cli._slides.write_slides", lambda *paths: asked.append(paths) or [])
    assert main(["course", str(tmp_path), "--no-slides"]) == 0 and not asked
    assert main(["course", str(tmp_path)]) == 0
    assert asked == [(sources().parent, tmp_path / "slides")]


def test_the_pack_stays_out_of_the_sources(capsys):
    assert main(["course", str(sources().parent / "book" / "pack")]) == 1
    assert "own sources" in capsys.readouterr().err


def test_marking_refuses_what_it_cannot_do(pack, tmp_path, capsys):
    folder = tmp_path / "in"
    folder.mkdir()

    def refusal(*arguments):
        assert mark(*arguments) is None
        return capsys.readouterr().err

    assert "not a course pack" in refusal(pack / "students", folder)
    assert "not a folder of submissions" in refusal(pack, tmp_path / "absent")
    assert "no notebooks" in refusal(pack, folder)
    (tmp_path / "marks.csv").write_text("mine")
    assert "may hold your own marks" in refusal(pack, folder)
    assert (tmp_path / "marks.csv").read_text() == "mine"
