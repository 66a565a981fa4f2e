import re

from playwright.sync_api import expect


def open_cell(visitor, grid, column, row):
    """Grids are drawn on a canvas, so a cell is reached with the arrow keys from the second column."""
    canvas = visitor.page.get_by_test_id("data-grid-canvas").nth(grid)
    selected = canvas.locator("td[aria-selected=true]")
    # The first click may only take the focus from another grid.
    for y in (85, 50):
        canvas.click(position={"x": 150, "y": y}, force=True, delay=100)
        visitor.settle()
    expect(selected).to_have_id(re.compile("-0$"))
    across, down = int(selected.get_attribute("id").split("-")[-2]), 0
    for key in ["ArrowRight"] * (column - 1) + ["ArrowDown"] * row:
        visitor.page.keyboard.press(key)
        across, down = across + (key == "ArrowRight"), down + (key == "ArrowDown")
        expect(selected).to_have_id(f"glide-cell-{across}-{down}")
    visitor.page.keyboard.press("Enter", delay=150)
    return visitor.page.locator(".gdg-input")


def type_in_grid(visitor, grid, column, row, value):
    cell = open_cell(visitor, grid, column, row)
    cell.fill(str(value))
    cell.press("Enter", delay=150)
    expect(cell).to_have_count(0)
    visitor.settle()
