import csv
from fractions import Fraction
from pathlib import Path

import pytest

import converse
from pirbounds import Comparison, Options, Table, compare, comparison
from problems import CheckError, example


def test_json_keys(cli):
    settled, still_open = cli("compare", "3,2:2,1:3", "4,3:2,2:3", "--json").json
    keys = ("instance", "theorem_upper", "lp_upper", "ns", "nb", "designed", "best_lower", "gap", "capacity")
    assert [settled[key] for key in keys] == [
        "3,2:2,1:3",
        "9/17",
        "11/21",
        "9/19",
        "1/2",
        "11/21",
        "11/21",
        "0",
        "11/21",
    ]
    assert (still_open["gap"], still_open["capacity"]) == ("1/195", None)


def test_each_lower_bound_says_what_it_rests_on():
    built, planned = compare(["3,2:2,1:3", "6,3:2,1:4"])
    assert built.rests_on["designed"] == "verified code, L = 33"
    assert (planned.rests_on["designed"], planned.rests_on["ns"]) == ("checked plan and theorem", "the paper's theorem")


def test_other_models_of_error_and_code_stand_apart():
    table = compare(["5,4:2,2:3", "3,2:3,1:4"], Options(vanishing_error=True, linear=True, search_rounds=1))
    assert [(row.capacity, row.vanishing_capacity, row.linear_capacity) for row in table] == [
        (None, Fraction(7, 15), None),
        (None, None, Fraction(47, 107)),
    ]
    assert all("linear codes only" in table.render(format) for format in ("markdown", "latex", "json", "table", "csv"))


def test_a_code_that_beats_the_converse_stops_everything():
    with pytest.raises(CheckError, match="must be a bug"):
        Comparison("3,2:2,1:3", lp_upper=Fraction(1, 2), best_lower=Fraction(11, 21))


def test_equal_ratios_share_their_solves(monkeypatch):
    calls = []
    for name in ("bound", "solve_design"):
        real = getattr(comparison, name)
        monkeypatch.setattr(comparison, name, lambda *a, real=real, **k: calls.append(real) or real(*a, **k))
    rows = compare(["6,4:2,2:3", "3,2:2,1:3", "9,6:2,3:3"], Options(build_up_to=0))
    assert len(calls) == 2 and {row.capacity for row in rows} == {Fraction(11, 21)}


def test_a_missing_code_is_said(cli):
    assert "no code known" in cli("compare", "20,10:2,4:40", "--max-size", 2000).out


def test_users_text_stays_text(cli, compile_latex):
    name = "=1+1_&%|{é}#$\\x<b>.toml"
    Path(name).write_text(example("lengths.toml").read_text())
    table = compare([name, "6,3:2,1:4"])
    assert list(csv.reader(table.render("csv").splitlines()))[1][0] == "'" + name
    assert r"=1+1\_\&%\|{é}\#\$\\x\<b\>.toml" in table.render("markdown")
    assert name in table.render("table")
    compile_latex(rf"\documentclass{{article}}\begin{{document}}{table.render('latex')}\end{{document}}")


def test_results_render_as_mathematics():
    table = compare("3,2:2,1:3")
    assert isinstance(table, Table) and r"$\frac{11}{21}$" in table._repr_markdown_()
    assert table[0]._repr_latex_() == r"$C = \frac{11}{21}$"
    assert converse.bound("3,2:2,1:3")._repr_latex_() == r"$C \le \frac{11}{21}$"


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_figures_are_the_same_on_every_run(cli, suffix, start):
    for name in "ab":
        assert cli("plot", "map", "--k1", 2, "--k2", 3, "--servers", 4, "--out", f"{name}.{suffix}").status == 0
    assert Path(f"a.{suffix}").read_bytes() == Path(f"b.{suffix}").read_bytes()
    assert Path(f"a.{suffix}").read_bytes().startswith(start)
