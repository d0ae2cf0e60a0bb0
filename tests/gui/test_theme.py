from PySide6.QtWidgets import QApplication

from swinglab_gui.views import theme


def looks(user):
    pictures = []
    for page in ("setup", "control"):
        user.go(page)
        QApplication.processEvents()
        user.wait()
        pictures.append(user.window.grab().toImage())
    return pictures


def test_a_window_that_changes_its_theme_looks_like_one_that_began_in_it(launch):
    user = launch()
    light = looks(user)
    try:
        user.window.commands.choose_theme("dark")
        changed = looks(user)
        user.window.hide()
        assert changed == looks(launch()) != light
        corner = changed[0].pixelColor(2, 2).name()
        assert corner == theme.DARK.colours["card"]
    finally:
        user.window.commands.choose_theme("light")
