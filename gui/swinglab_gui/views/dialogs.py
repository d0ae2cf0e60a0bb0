"""The few moments at which the app has to ask."""

import re
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QInputDialog, QMessageBox, QWidget

from swinglab.grids.readers.paths import FILE_FILTERS
from swinglab_gui.jobs.export import FORMATS
from swinglab_gui.model.workbench import RESULT_SUFFIX, SCENARIO_SUFFIX, WORKSPACE_SUFFIX


def _existing(parent: QWidget, title: str, filters: list[str]) -> str | None:
    return QFileDialog.getOpenFileName(parent, title, "", ";;".join(filters))[0] or None


def open_path(parent: QWidget) -> str | None:
    own = f"Work and scenarios (*{WORKSPACE_SUFFIX} *{RESULT_SUFFIX} *{SCENARIO_SUFFIX})"
    return _existing(parent, "Open", [own, *FILE_FILTERS])


def grid_path(parent: QWidget) -> str | None:
    return _existing(parent, "Open a grid, or any table of a grid's folder", list(FILE_FILTERS))


def equations_path(parent: QWidget, role: str) -> str | None:
    return _existing(parent, f"Open a {role}", ["Equations (*.toml)", "All files (*)"])


def machines_path(parent: QWidget) -> str | None:
    filters = ["Machine data (*.dyr *.csv *.tsv *.txt *.xlsx *.xls *.ods)", "All files (*)"]
    return _existing(parent, "Open the machines of this case", filters)


def synthetic_name(parent: QWidget) -> str | None:
    question = "The number of nodes, or nodes:lines"
    text, accepted = QInputDialog.getText(parent, "A synthetic grid", question, text="127:171")
    return f"synthetic:{text.strip()}" if accepted else None


def _new_path(parent: QWidget, title: str, name: str, suffixes: dict[str, str]) -> Path | None:
    """The dialog adds the chosen filter's ending itself, so that it can ask before replacing."""
    dialog = QFileDialog(parent, title)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(suffixes))
    dialog.setDefaultSuffix(next(iter(suffixes.values())))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(suffixes[chosen]))
    dialog.selectFile(name)
    accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return Path(dialog.selectedFiles()[0]) if accepted else None


def _new_file(parent: QWidget, title: str, stem: str, kind: str, suffix: str) -> Path | None:
    name = re.sub(r"\W+", "-", stem).strip("-") + suffix
    return _new_path(parent, title, name, {f"{kind} (*{suffix})": suffix})


def save_path(parent: QWidget, stem: str) -> Path | None:
    return _new_file(parent, "Save this page's result", stem, "swinglab results", RESULT_SUFFIX)


def workspace_path(parent: QWidget, stem: str) -> Path | None:
    path = _new_file(parent, "Save all work", stem, "swinglab workspaces", WORKSPACE_SUFFIX)
    # Only its ending makes it open again, and a name such as "k=1.5" seems to have one.
    if path is None or path.suffix.lower() == WORKSPACE_SUFFIX:
        return path
    path = path.with_name(path.name + WORKSPACE_SUFFIX)
    return None if path.exists() and not ask(parent, f"{path} exists.", "Replace") else path


def new_equations_path(parent: QWidget, stem: str) -> Path | None:
    return _new_file(parent, "Save the equations", stem, "Equations", ".toml")


def export_path(parent: QWidget, stem: str) -> Path | None:
    suffixes = {f"{kind} (*{suffix})": suffix for suffix, kind in FORMATS.items()}
    return _new_path(parent, "Export the plot or its data", stem, suffixes)


def ask(parent: QWidget, question: str, *answers: str, otherwise: str = "Cancel") -> str | None:
    """The answer that the user chose, or None for `otherwise`. The first is the default."""
    box = QMessageBox(QMessageBox.Icon.NoIcon, "swinglab", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.addButton(otherwise, QMessageBox.ButtonRole.RejectRole)
    box.setDefaultButton(buttons[0])
    buttons[0].setObjectName("primary")
    box.exec()
    box.deleteLater()
    return next(
        (a for a, b in zip(answers, buttons, strict=True) if b is box.clickedButton()), None
    )


def inform(parent: QWidget, title: str, markup: str) -> None:
    box = QMessageBox(QMessageBox.Icon.NoIcon, title, markup, parent=parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
