from playwright.sync_api import expect


def answered(visitor):
    """Waits until Python has taken all that was done on the map."""
    expect(visitor.page.locator(".wp-map")).to_have_attribute("aria-busy", "false")
    visitor.settle()


def press(visitor, label):
    visitor.page.locator(".wp-map").get_by_role("button", name=label, exact=True).click()


def click_map(visitor, *shares):
    """At shares of the map's width and height."""
    canvas = visitor.page.locator(".wp-canvas")
    for across, down in shares:
        box = canvas.bounding_box()
        canvas.click(position={"x": across * box["width"], "y": down * box["height"]})


def card(visitor):
    return visitor.page.locator(".wp-card")


def middle(thing):
    thing.scroll_into_view_if_needed()
    box = thing.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(visitor, start, end):
    mouse = visitor.page.mouse
    mouse.move(*start)
    mouse.down()
    mouse.move(*end, steps=4)
    mouse.up()
    answered(visitor)
