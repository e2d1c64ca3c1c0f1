"""report, in a browser that has no network."""

import html
import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from synthetic import write_result

# Moves every slider through its frames, as a reader would, and leaves what it saw in the title.
READER = """<script>
const seen = [...document.querySelectorAll(".player")].map((player) => {
  const slider = player.querySelector("input"), frame = player.querySelector(".frame");
  return [0, 1, 2, 3].map((index) => {
    slider.value = index;
    slider.dispatchEvent(new Event("input"));
    return [player.querySelector("output").textContent, frame.getBBox().height,
            frame.getAttribute("href")];
  });
});
addEventListener("load", () => document.title = JSON.stringify({
  seen, text: document.body.innerText, hacked: "hacked" in window,
  widths: [...document.images].map((image) => image.naturalWidth)}));
</script></body>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_the_slider_shows_each_frame_and_a_users_text_stays_text(post, program, tmp_path):
    markup = "</script><img src=x onerror='window.hacked=1'>"
    write_result("<b>line.h5", status="failed", status_reason=markup, case={"note": {"a": markup}})
    write_result("surface.h5", geometry="surface", cells=40)
    post("report", "<b>line.h5", "surface.h5", "-o", "page.html")
    page = Path("page.html").read_text("utf-8")
    assert not re.search(r"""(src|href)="(?!data:)""", page)
    Path("page.html").write_text(page.replace("</body>", READER), "utf-8")
    done = subprocess.run(
        ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--dump-dom",
         "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'profile'}",
         (tmp_path / "page.html").as_uri()], capture_output=True, encoding="utf-8", timeout=120)
    found = json.loads(html.unescape(re.search("<title>(.*?)</title>", done.stdout)[1]))
    line, surface = (list(zip(*frames)) for frames in found["seen"])
    assert line[0] == surface[0] == ("t = 0", "t = 1", "t = 2", "t = 3")
    # The drops are 2, 3 and 4 high once the film between them has drained.
    assert np.divide(line[1][1:], line[1][1]) == pytest.approx([1, 1.5, 2], abs=0.01)
    assert len(set(surface[2])) == 4
    assert len(found["widths"]) == 2 and min(found["widths"]) > 500
    assert not found["hacked"]
    assert all(text in found["text"] for text in ("<b>line.h5", markup, "relaxation_time: 10"))
