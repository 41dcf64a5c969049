"""From frowns to an image, with the mouse."""

import numpy as np
from scipy.ndimage import gaussian_filter

from .driving import Plot, message, press, type_into, until


def unevenness(plot):
    """The contrast under the deepest reflector's faults, where only their diffractions and noise lie."""
    grey = gaussian_filter(plot.pixels().mean(axis=2), 1.2)  # which takes out most of the noise
    top, bottom = (int(time / 2.2 * len(grey)) for time in (1.83, 1.95))
    return grey[top:bottom, grey.shape[1] // 2 : -grey.shape[1] // 8].std()


def test_frowns_collapse_and_the_migration_goes_into_the_sequence(page, server):
    page.goto(server.url("migration?sample=own"))
    stack, image = Plot(page, "stack").wait(), Plot(page, "image").wait()
    assert page.locator(".sn-header").evaluate("bar => bar.scrollWidth <= bar.clientWidth")
    assert "Distance along the line (m)" in image.element.inner_text()
    focused = unevenness(image)
    assert unevenness(stack) > 1.5 * focused
    type_into(page, ".sn-bar .sn-set-scale", 0.6)
    until(lambda: unevenness(image) > 1.3 * focused)
    type_into(page, ".sn-bar .sn-set-scale", 1)

    image.click(120, 1.2)
    page.get_by_text("steepest dip 60°").wait_for()
    press(page, "Add to the sequence")
    until(lambda: "stolt_migration is in the sequence" in message(page))

    press(page, "Image gathers")
    spectrum = Plot(page, "spectrum").wait()
    spectrum.click(2300, 1.45)
    page.get_by_text("Migrated with the migration velocities").wait_for()

    press(page, "Prestack")
    Plot(page, "image-gather").wait()
    assert np.ptp(Plot(page, "prestack").wait().visible_range(0)) > 200
    press(page, "Update the sequence")
    until(lambda: "prestack_migration" in page.locator(".sn-chips:visible").inner_text())
