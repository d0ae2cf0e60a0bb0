from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication


def shown(user):
    for _ in range(4):  # each layout tells its parent by an event
        QApplication.processEvents()
    return [panel for panel in user.page.board.panels if panel.isVisible()]


def test_every_panel_can_take_the_room_of_all_and_gives_it_back(user):
    for page in user.window.pages:
        user.go(page)
        before = {panel: panel.size() for panel in shown(user)}
        assert len(before) >= 3
        for panel in before:
            user.click(panel.maximiser, wait=False)
            user.page.refresh()
            assert shown(user) == [panel]
            assert panel.size() == user.page.board.root.size()
            user.click(panel.maximiser, wait=False)
            assert {panel: panel.size() for panel in shown(user)} == before


def test_the_node_table_can_fill_the_window_until_it_closes(user):
    window = user.window
    user.click(window.table_switch)
    user.click(window.nodes.maximiser)
    QApplication.processEvents()
    assert window.nodes.width() == window.width()
    user.click(window.table_switch)
    assert user.page.map.isVisible()


def test_a_divider_drags_and_takes_its_column_along(user):
    user.go("control")
    first, _, third, *_ = user.page.charts
    handle, width = first.parentWidget().handle(1), first.width()
    start, left = handle.rect().center(), Qt.MouseButton.LeftButton
    user.qtbot.mousePress(handle, left, pos=start)
    user.qtbot.mouseMove(handle, start + QPoint(60, 0))
    user.qtbot.mouseRelease(handle, left, pos=start)
    assert first.width() == third.width() == width + 60
