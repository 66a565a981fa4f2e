from ui.frame import page

with page("layout"):
    # Imported here, so that the menu and title show while the map libraries load.
    from ui.layout import body

    body.draw()
