"""Any picture as a figure or as a table, whatever the theme on screen."""

from pathlib import Path

from swinglab.support.errors import InputError
from swinglab_gui.pictures import Chart, Heatmap, Picture
from swinglab_gui.work.messages import Send

FORMATS = {".png": "PNG image", ".svg": "SVG drawing", ".pdf": "PDF drawing", ".csv": "CSV data"}


def export(send: Send, picture: Picture, caption: str, path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"Cannot export to {path}. End its name in {', '.join(FORMATS)}.")
    if path.suffix.lower() == ".csv":
        from swinglab.support.csv_text import write_csv

        write_csv(path, *_table(picture), overwrite=True)
    else:
        from swinglab.figures.plot import save_figure
        from swinglab_gui.jobs.drawing import draw

        save_figure(draw(picture, caption), path, overwrite=True)


def _table(picture: Picture) -> tuple[list[str], list[list[object]]]:
    if isinstance(picture, Chart):
        return ["series", picture.x_label, picture.title, "error"], [
            [series.name, x, y, None if series.errors is None else series.errors[index]]
            for series in picture.series
            if series.style != "ring"
            for index, (x, y) in enumerate(zip(series.x, series.y, strict=True))
        ]
    if isinstance(picture, Heatmap):
        return [picture.x_label, picture.y_label, picture.layer.label], [
            [x, y, picture.layer.values[row, column]]
            for row, y in enumerate(picture.y)
            for column, x in enumerate(picture.x)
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
