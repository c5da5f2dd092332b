import math

import pytest

from damtol import ledger

HEADER = "id,chapter,where,quantity,printed,unit,status,ours,tolerance,basis,note\n"
MAIN = {"a": "yes", "b": "yes", "c": ""}


@pytest.fixture
def write(tmp_path):
    def write(*rows):
        path = tmp_path / "published.csv"
        path.write_text(HEADER + "\n".join(rows))
        return path

    return write


@pytest.mark.parametrize(
    ("entry", "right", "wrong"),
    [
        ("5.43e-4,,reproduced,,digits,,", [5.425e-4, 5.435e-4], [5.436e-4, 5.424e-4, "5.43"]),
        ("0.050,,reproduced,,digits,,", [0.0504], [0.051, -0.05]),
        ("100,,predicted,,10,sampling,", [90, 110], [89.9, 111]),
        ("100,,fitted,,2%,sampling,", [98, 102], [97.9, 102.1]),
        ("1e-7,,predicted,,x2,argument,", [5e-8, 2e-7], [4.9e-8, 2.1e-7, 0, -1e-7]),
        ("0.050,,corrected,0.047,digits,,why", [0.0472], [0.05, 0.046]),
        ("6,,differs,5,1,sampling,why", [4, 5], [3, 6]),
        ("A > B,,reproduced,,digits,,", ["A > B"], ["B > A", 1.0]),
    ],
)
def test_only_values_within_the_tolerance_pass(write, capsys, entry, right, wrong):
    path = write(f"x,1,Eq. 1,rate,{entry}")
    for value in right:
        ledger.check({"x": value}, path=path)
        assert f"printed {entry.split(',')[0]} | computed" in capsys.readouterr().out
    for value in [*wrong, math.nan, math.inf, None]:
        with pytest.raises(ledger.Mismatch, match="^x: "):
            ledger.check({"x": value}, path=path)


def test_an_unavailable_entry_takes_no_number(write):
    path = write("x,1,Fig. 1,rate,3,,unavailable,,,,lost")
    ledger.check({"x": None}, path=path)
    with pytest.raises(ledger.Mismatch, match="unavailable"):
        ledger.check({"x": 3}, path=path)


def test_an_unknown_id_is_named(write):
    with pytest.raises(KeyError, match="no entry y"):
        ledger.check({"y": 1}, path=write())


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b,1,w,q,1,,close,,digits,,", "status"),
        ("b,1,w,q,1,,differs,,digits,,why", "ours"),
        ("b,1,w,q,1,,differs,2,digits,,", "note"),
        ("b,1,w,q,1,,fitted,,5%,,", "basis"),
        ("b,1,w,q,1,,fitted,,wide,why,", "'wide'"),
        ("b,1,w", "3 cells"),
        ("a,1,w,q,1,,fitted,,digits,,", "twice"),
    ],
)
def test_a_bad_row_is_named_with_its_line(write, row, message):
    with pytest.raises(ValueError, match=f"published.csv, line 3.*{message}"):
        ledger.entries(write("a,1,w,q,1,,fitted,,digits,,", row))


def test_the_books_own_ledger_refuses_a_wrong_value():
    with pytest.raises(ledger.Mismatch, match="printed 42026"):
        ledger.check({"5-scale": 42_000})


def test_main_results_must_all_be_shown(tmp_path, capsys):
    path = tmp_path / "published.csv"
    rows = [f"{key},1,w,q,1,,fitted,,digits,,,{main},method" for key, main in MAIN.items()]
    path.write_text(HEADER.replace("note", "note,main,kind") + "\n".join(rows))
    ledger.main_results({"a": 1, "b": 1}, path=path)
    assert capsys.readouterr().out.count("ledger") == 2
    for values in ({"a": 1}, {"a": 1, "b": 1, "c": 1}, {"a": 1, "b": 2}):
        with pytest.raises(ledger.Mismatch):
            ledger.main_results(values, path=path)


def test_an_echo_cannot_count_as_evidence():
    with pytest.raises(ValueError, match="read back is not reproduced"):
        ledger.Entry("a", "1", "w", "q", "1", "", "reproduced", "", "digits", "", "", kind="echo")


def test_a_retired_entry_is_still_checked_but_not_counted(write, capsys):
    ledger.check({"2-about-events": 5277})
    assert "printed 5.3e3" in capsys.readouterr().out
    with pytest.raises(ledger.Mismatch):
        ledger.check({"2-about-events": 5400})
    assert "2-about-events" not in ledger.entries()
    with pytest.raises(KeyError):
        ledger.check({"2-about-events": 5277}, path=write())
