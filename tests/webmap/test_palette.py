import io
import math
from itertools import combinations

from PIL import Image

from gisplan.mission import palette


def test_sorties_differ_to_colour_blind_eyes_as_chromium_simulates_them(browser):
    page = browser.new_page(viewport={"width": 200, "height": 10}, offline=True)
    swatch = "<div style='width: 10px; height: 10px; background: {}'></div>"
    swatches = "".join(map(swatch.format, palette.SORTIES))
    page.set_content(f"<body style='display: flex; margin: 0'>{swatches}</body>")
    devtools = page.context.new_cdp_session(page)
    for sight in ("protanopia", "deuteranopia", "tritanopia"):
        devtools.send("Emulation.setEmulatedVisionDeficiency", {"type": sight})
        shot = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        seen = [shot.getpixel((10 * i + 5, 5)) for i in range(len(palette.SORTIES))]
        assert min(math.dist(*pair) for pair in combinations(seen, 2)) > 30, sight
    page.close()
