def open_cell(visitor, grid, column, row):
    """Grids are drawn on a canvas, so a cell is reached with the arrow keys from the second column."""
    canvas = visitor.page.get_by_test_id("data-grid-canvas").nth(grid)
    # The first click may only take the focus from another grid.
    for y in (85, 50):
        canvas.click(position={"x": 150, "y": y}, force=True, delay=100)
        visitor.settle()
    for key in ["ArrowRight"] * (column - 1) + ["ArrowDown"] * row + ["Enter"]:
        visitor.page.keyboard.press(key, delay=150)
    return visitor.page.locator(".gdg-input")


def type_in_grid(visitor, grid, column, row, value):
    cell = open_cell(visitor, grid, column, row)
    cell.fill(str(value))
    cell.press("Enter", delay=150)
    visitor.settle()
