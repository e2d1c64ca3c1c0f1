"use strict";
for (const player of document.querySelectorAll(".player")) {
  const { labels, layers } = JSON.parse(player.querySelector("script").textContent);
  const [slider, button, label, frame] =
    ["input", "button", "output", ".frame"].map((name) => player.querySelector(name));
  let timer = null;

  const show = () => {
    frame.setAttribute(frame.tagName === "path" ? "d" : "href", layers[slider.value]);
    label.textContent = labels[slider.value];
    slider.setAttribute("aria-valuetext", labels[slider.value]);
  };
  const pause = () => {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  };
  const advance = () => {
    slider.stepUp();
    show();
    if (slider.value === slider.max) pause();
  };

  slider.addEventListener("input", () => { pause(); show(); });
  button.addEventListener("click", () => {
    if (timer !== null) return pause();
    if (slider.value === slider.max) slider.value = 0;
    show();
    button.textContent = "Pause";
    timer = setInterval(advance, Math.max(60, Math.min(500, 6000 / layers.length)));
  });
  show();
}
