"""Proof that the guards on the book's numbers can fail."""

from contextlib import redirect_stdout
from io import StringIO
from types import SimpleNamespace

import nbformat
import pytest

from damtol import ledger
from damtol.book import in_text
from damtol.book.audit import audit
from damtol.cli import main

CHECK = "from damtol import ledger\nledger.check({'1-half': 1 / 2})"
FIGURE = (
    "import matplotlib.pyplot as plt\nfrom damtol.book import explore, show\n"
    "show(plt.figure(), caption='Empty', alt='Nothing')\nexplore(lambda k: plt.figure(), k=[1, 2])"
)


def pytest_on(path):
    """nbval's verdict, from this process, since a new one would spend seconds on imports."""
    options = ["--nbval", "--nbval-current-env", "--import-mode=importlib", "--capture=no"]
    with redirect_stdout(StringIO()) as stdout:
        status = pytest.main([*options, "-p", "no:unraisableexception", str(path)])
    return SimpleNamespace(returncode=status, stdout=stdout.getvalue())


def edit(path, change):
    notebook = nbformat.read(path, 4)
    change(notebook.cells)
    nbformat.write(notebook, path)


def test_a_refreshed_notebook_is_stripped_and_passes(small_book):
    path = small_book(CHECK, FIGURE)
    assert main(["refresh"]) == 0
    stored = path.read_text()
    assert "computed 0.5 " in stored and "Figure: Empty" in stored
    assert "base64" not in stored and "widget" not in stored
    assert "2 passed" in pytest_on(path).stdout
    assert audit().loc["1-half", ["computed", "notebook"]].tolist() == ["0.5", "one"]


def test_a_changed_output_fails(small_book):
    path = small_book("print(6 * 7)")
    main(["refresh"])
    edit(path, lambda cells: cells[1].outputs[0].update(text="43\n"))
    assert "1 failed" in pytest_on(path).stdout


@pytest.mark.parametrize("count", [None, 1])
def test_cleared_outputs_fail(small_book, count):
    path = small_book("print(6 * 7)")
    main(["refresh"])
    edit(path, lambda cells: cells[1].update(outputs=[], execution_count=count))
    result = pytest_on(path)
    assert result.returncode == 1 and "1 failed" in result.stdout


def test_a_wrong_value_fails_and_cannot_be_saved_over(small_book, capsys):
    path = small_book(CHECK)
    main(["refresh"])
    edit(path, lambda cells: cells[1].update(source=CHECK.replace("1 / 2", "1 / 3")))
    before = path.read_bytes()
    assert "printed 0.50" in pytest_on(path).stdout
    assert main(["refresh"]) == 1
    assert "1-half: computed 0.333" in capsys.readouterr().err
    assert path.read_bytes() == before


def test_an_entry_that_no_chapter_checks_fails(small_book):
    small_book("if False:\n    ledger.check({'1-half': 0.5})")
    main(["refresh"])
    with pytest.raises(ledger.Mismatch, match="no chapter checks 1-half"):
        audit()


def test_stale_prose_cannot_be_saved(small_book, capsys):
    small_book("from damtol.book import in_text\nin_text({'44%': 0.46})")
    assert main(["refresh"]) == 1
    assert "the text says 44%, but the code gives 46" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "right", "wrong"),
    [("26,600", 26600.4, 26601), ("1.5e-7", 1.54e-7, 1.56e-7), ("−9.7", -9.66, float("nan"))],
)
@pytest.mark.filterwarnings("error")
def test_prose_is_held_to_its_digits(text, right, wrong):
    in_text({text: right})
    with pytest.raises(UserWarning, match=text):
        in_text({text: wrong})
