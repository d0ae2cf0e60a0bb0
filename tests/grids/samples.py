"""Small invented grids that several test files share."""

import json

import pandas as pd
import xarray as xr

MATPOWER = """function mpc = small
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  1 3 0 0 0 0 1 1 0 380 1 1.1 0.9;
  2 2 20 0 0 0 1 1 0 380 1 1.1 0.9;
  7 1 80 0 0 0 1 1 0 380 1 1.1 0.9;
  9 4 50 0 0 0 1 1 0 380 1 1.1 0.9;
];
mpc.gen = [
  1 75 0 9 -9 1 100 1 200 0;
  2 50 0 9 -9 1 100 1 200 0;
  7 99 0 9 -9 1 100 0 200 0;
];
mpc.branch = [
  1 2 0 0.1 0 100 0 0 0 0 1 -360 360;
  2 7 0 0.3 0 300 0 0 0 0 1 -360 360;
  1 7 0 0.1 0 100 0 0 0 0 0 -360 360;
];
"""
UCTE = """##C 2007.05.01
A weir and a mill
##N
##ZFR
FWEIR 11 Weir         0 3 400.00    0.00    0.00  -10.00    0.00
FMILL 11 Mill         0 0 400.00   45.00    0.00    0.00    0.00
##L
FWEIR 11 FMILL 11 1 0 0.2000  8.000 0.000000   1500
"""
RAW_SECTIONS = {
    "bus": [f"{bus},'B, {bus}',220.0,{3 if bus == 1 else 1},1,1,1,1.0,0.0" for bus in (1, 2, 3)],
    "load": ["2,'1',1,1,1,40.0,0,0,0,0,0,1,1"],
    "fixed shunt": [],
    "generator": ["1,'1',0,0,99,-99,1.0,0,100,0,1,0,0,1,1,100,200,0,1,1"],
    "branch": ["1,2,'1',0,0.1,0,100,0,0,0,0,0,0,1,1,0,1,1"],
    "transformer": [
        "2,3,0,'1',1,1,1,0,0,2,'T',1,1,1.0",
        "0, 0.3, 100",
        "1.0,0,0,300,0,0,0,0,1.1,0.9,1.1,0.9,33,0,0,0",
        "1.0,0",
    ],
    **{
        name: []
        for name in (
            "area", "two-terminal dc", "vsc dc line", "impedance correction", "multi-terminal dc",
            "multi-section line", "zone", "inter-area transfer", "owner", "facts device",
            "switched shunt", "gne device", "induction machine",
        )
    },
}  # fmt: skip


def raw(sections, header="0, 100.0, 33", end="0"):
    """A PSS/E file. `end` closes each section, and may name it as {0} and the next as {1}."""
    lines = [header, "a title", ""]
    for name, following in zip(sections, [*list(sections)[1:], "no more"], strict=True):
        lines += [*sections[name], end.format(name, following)]
    return "\n".join([*lines, "Q"])


def frame(columns, *rows):
    table = {"columns": columns.split(), "index": list(range(len(rows))), "data": rows}
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": json.dumps(table),
        "orient": "split",
    }


def pandapower_tables():
    line = "from_bus to_bus length_km r_ohm_per_km x_ohm_per_km max_i_ka in_service"
    return {
        "bus": frame("vn_kv in_service", [110.0, True], [110.0, True]),
        "line": frame(line, [0, 1, 1, 0, 0.4, 1, True]),
        "load": frame("bus p_mw scaling in_service", [1, 10.0, 1, True]),
        "ext_grid": frame("bus in_service", [0, True]),
    }


def pandapower_json(tables):
    return json.dumps({"_class": "pandapowerNet", "_object": tables})


PYPSA = {
    "buses": {"name": ["a", "b", "c"], "v_nom": [100.0, 100.0, 100.0]},
    "lines": {"name": ["1", "2"], "bus0": ["a", "b"], "bus1": ["b", "c"], "x": [4.0, 4.0]},
    "generators": {"name": ["g", "h"], "bus": ["a", "b"], "p_nom": [75.0, 25.0]},
    "loads": {"name": ["d"], "bus": ["c"], "p_set": [40.0]},
}


def write_pypsa(folder, tables, form):
    """As a `folder`, `nc` or `xlsx`. A table with a dash in its name is a time series."""
    frames = {name: pd.DataFrame(columns) for name, columns in tables.items()}
    if form == "folder":
        for name, table in frames.items():
            table.to_csv(folder / f"{name}.csv", index="-" in name)
        return folder
    file = folder / f"network.{form}"
    if form == "xlsx":
        frames |= dict.fromkeys(("network", "snapshots"), pd.DataFrame({"name": ["now"]}))
        with pd.ExcelWriter(file) as writer:
            for name, table in frames.items():
                table.to_excel(writer, sheet_name=name, index="-" in name)
        return file
    variables = {}
    for name, columns in tables.items():
        if "-" in name:
            key = name.replace("-", "_t_")
            variables[f"{key}_i"] = list(columns)
            variables[key] = (("snapshots", f"{key}_i"), frames[name].to_numpy(float))
        else:
            for heading, values in columns.items():
                variables[f"{name}_{'i' if heading == 'name' else heading}"] = (f"{name}_i", values)
    xr.Dataset(variables).to_netcdf(file, engine="h5netcdf")
    return file
