"""Machine data as people save them, and what is refused."""

import pytest

from grids.machines.machine_cases import BRANCHES, BUSES, GENERATORS, TABLE, matpower
from swinglab import InputError, load_grid

DYR = """\
@! Three machines
  1 'GENROU' 1  8 .03 .4 .05  9.0 2.0  1.8 1.7
      0.1 .55 .08 .06 0 0 / with a comment, 'GENCLS'
  1 'SEXS' 1 .1 10 100 .1 0 4 /
2, "gensal", '1 ', 5, .05, .1, 5, 0, 1.5, 1.2, 2D-1, .15, .1, 0, 0/
  2 'USRMDL' 1 'MYGOV' 5 0 0 1 1 0 0.5 /
  3 GENSAE 1 5 .05 .1 3 1 1.5 1.2 .25 .15 .1 0 0
"""
AS_DYR = ("case.m", "case.dyr")


def assert_same_machines(grid, expected):
    for name in ("inertia_constant", "damping_constant", "impedance", "rotor_angle"):
        assert getattr(grid.machines, name) == pytest.approx(getattr(expected.machines, name))


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("case.dyr", DYR),
        ("case.txt", DYR.replace("\n", "\r\n").encode("utf-16")),
        ("m.csv", "Machines\nBus;X'd [pu];Xd;H (s);D\n3;0,25;2;3;1\n1.0;0,1;2;9;2\n2;0,2;2;5;\n"),
        (
            "m.tsv",
            "id\tbus\tH\txdp\tD\tMBASE\n1\t1\t4.5\t.2\t1\t200\n1\t2\t5\t.2\t0\n1\t3\t3\t.25\t1",
        ),
    ],
)
def test_every_form_gives_the_same_machines(reduced, name, data):
    assert_same_machines(reduced(data=data, names=("case.m", name)), reduced())


def test_whatever_is_left_out_is_named(reduced):
    grid = reduced(data=DYR, names=AS_DYR)
    assert "Left out 1 'SEXS' record, at '1'." in grid.notes
    assert "Left out 1 'USRMDL MYGOV' record, at '2'." in grid.notes
    assert not any("case.dyr" in note for note in grid.notes)
    assert grid.arguments[1] == "--dynamics"
    assert grid.arguments[2].endswith("case.dyr")
    assert (
        "Did not use 1 machine column: 'Tdo'." in reduced(data=TABLE.replace("D\n", "Tdo\n")).notes
    )


def test_a_dyr_file_beside_a_case_is_pointed_out(save):
    file = save("other.dyr", DYR)
    assert any(f"--dynamics {file}" in note for note in load_grid(save("a.m", matpower())).notes)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            TABLE.replace("3,3,0.25,1\n", ""),
            "no machine data for generator '1' at bus '3'. Add a row",
        ),
        (TABLE + "12,1,0.1,0\n", "row 5: .* has no bus '12'. Its generators are at '1', '2', '3'"),
        (TABLE + "4,1,0.1,0\n", "has no generator at bus '4'"),
        (TABLE + "3,1,0.1,0\n", "row 5: bus '3' has 1 generator .* for 2 machines"),
        (TABLE.replace("2,5,", "2,-5,"), "row 3: H is -5"),
        (TABLE.replace("0.25", ""), "row 4, column 'xd_transient': it is empty"),
        (TABLE.replace("xd_transient", "xd"), "no values of xd_transient"),
        (TABLE.replace("xd_transient", "x'd [%]"), "cannot convert the unit"),
        ("bus,H,xd_transient\n1,0,.1\n2,0,.1\n3,0,.1\n", "nothing can move"),
        ("from,to\n1,2\n", "needs a header row with bus, H, xd_transient"),
        (DYR.replace("0 4 /", "0 4"), "row 4: .* runs into a machine's record"),
        (DYR.replace(" 9.0 ", " 9,0 "), "row 2: GENROU takes 14 values .* has 15"),
        (DYR.replace(" 9.0 ", " nan "), "'nan' is not a finite number"),
        (DYR.replace("'1 '", "G"), "none has the id 'G'"),
        (DYR + "/\n3 'GENCLS' 1 3 0 /", "already has machine data"),
        (
            DYR[: DYR.index("  3 G")] + "3 'GENCLS' 1 3 0 /",
            "GENCLS takes its reactance from a PSS/E",
        ),
    ],
)
def test_bad_machine_data(reduced, data, message):
    with pytest.raises(InputError, match=message):
        reduced(data=data)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (
            matpower([*BUSES[:5], (6, 1, 900, 300, 0, 0), BUSES[6]]),
            "converge. The worst bus is '6'",
        ),
        (matpower(branches=BRANCHES[:5] + BRANCHES[6:]), "generators at '3'.*--largest-island"),
        (matpower(generators=[*GENERATORS[:2], (3, 60, 0, 100, 1)]), "holds a voltage of 0"),
        (matpower() + "mpc.bus(:, QD) = 0;\n", "MATLAB statements"),
    ],
    ids=["overloaded", "split", "no setpoint", "program"],
)
def test_bad_cases(reduced, case, message):
    with pytest.raises(InputError, match=message):
        reduced(case)


def test_parts_that_are_cut_off_are_dropped_and_named(reduced):
    grid = reduced(matpower(branches=BRANCHES[:5] + BRANCHES[7:]), largest_island=True)
    assert grid.ids == ("1", "2")
    assert (
        "Dropped 2 buses out of service or cut off ('3', '6'), with 15 MW of demand." in grid.notes
    )


def test_dynamics_needs_a_case_and_its_own_weights(save, refusal):
    table, case = save("m.csv", TABLE), save("case.m", matpower())
    assert "needs the file of a PSS/E" in refusal("germany", dynamics=table)
    assert "is no PSS/E" in refusal(save("l.csv", "from,to\n1,2\n"), dynamics=table)
    assert "Leave out --weights" in refusal(case, dynamics=table, weights="unit")
    assert "There is no file" in refusal(case, dynamics=table.with_name("none.dyr"))
