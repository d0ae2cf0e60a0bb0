"""Any picture as a figure or as a table, whatever the theme on screen."""

from collections.abc import Iterable
from pathlib import Path

from swinglab.support.errors import InputError
from swinglab_gui.pictures import Chart, Heatmap, Picture, Series
from swinglab_gui.work.messages import Send

FORMATS = {".png": "PNG image", ".svg": "SVG drawing", ".pdf": "PDF drawing", ".csv": "CSV data"}


def export(send: Send, picture: Picture, caption: str, path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"Cannot export to {path}. End its name in {', '.join(FORMATS)}.")
    if path.suffix.lower() == ".csv":
        from swinglab.support.csv_text import write_csv

        write_csv(path, *_table(picture), overwrite=True)
    else:
        from swinglab.studies.plot import save_figure
        from swinglab_gui.jobs.drawing import draw

        save_figure(draw(picture, caption), path, overwrite=True)


def _points(series: Series) -> Iterable[tuple[object, ...]]:
    blank = [None] * len(series.x)
    errors = (blank, blank) if series.errors is None else series.reach
    return zip(series.ids or blank, series.x, series.y, *errors, strict=True)


def _table(picture: Picture) -> tuple[list[str], list[list[object]]]:
    if isinstance(picture, Chart):
        x_label = "position in the grid" if picture.x_names else picture.x_label
        return ["series", "id", x_label, picture.title, "error below", "error above"], [
            [series.name, *cells]
            for series in picture.series
            if series.style != "ring"
            for cells in _points(series)
        ]
    if isinstance(picture, Heatmap):
        names = dict(enumerate(name for name, _ in picture.layer.categories))
        return [picture.x_label, picture.y_label, picture.layer.label], [
            [x, y, names.get(value := picture.layer.values[row, column], value)]
            for row, y in enumerate(picture.y)
            for column, x in enumerate(picture.x)
        ]
    if picture.by_loading:
        loading, ids = picture.colours, picture.ids
        return ["from", "to", loading.label], [
            [ids[start], ids[end], value]
            for (start, end), value in zip(picture.lines, loading.values, strict=True)
        ]
    header = ["id", "name", "x", "y", *(layer.label for layer in picture.layers), "state"]
    return header, [
        [
            identifier,
            picture.names[node] if picture.names else None,
            *picture.positions[node],
            *(layer.values[node] for layer in picture.layers),
            ", ".join(picture.states(node)),
        ]
        for node, identifier in enumerate(picture.ids)
    ]
