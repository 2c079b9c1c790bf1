// Starts the page.

import * as api from "./api.js";
import { byId, icon, onPress } from "./dom.js";
import { reporting } from "./message.js";
import { listenForPictures } from "./open-picture.js";
import { Studio } from "./studio.js";

const SHORTCUTS = {
  b: "brush",
  c: "compare",
  x: "crop-tool",
  "+": "zoom-in",
  "=": "zoom-in",
  "-": "zoom-out",
  0: "fit",
};

function listenForTheme() {
  const { dataset } = document.documentElement;
  dataset.theme = localStorage.getItem("theme") ?? "system";
  byId("theme").onclick = () => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const other = system === "dark" ? "light" : "dark";
    dataset.theme = dataset.theme === other ? "system" : other;
    localStorage.setItem("theme", dataset.theme);
  };
}

function listenForShortcuts() {
  addEventListener("keydown", (event) => {
    if (document.body.dataset.state === "empty") return;
    if (event.altKey || event.target.matches("input[type=text], select")) return;
    if (!event.ctrlKey && !event.metaKey) byId(SHORTCUTS[event.key.toLowerCase()])?.click();
    else if (event.key === "z" && byId("brush").ariaPressed === "true") byId("undo").click();
  });
}

/** A click can put another control under the pointer, which a double click must not reach. */
function guardDoubleClicks() {
  const controlOf = (event) => event.target.closest("button, select");
  let first;
  const guard = (event) => {
    if (event.detail < 2) first = controlOf(event);
    else if (controlOf(event) !== first) {
      event.preventDefault();
      event.stopPropagation();
    }
  };
  for (const type of ["mousedown", "click", "dblclick"]) addEventListener(type, guard, true);
}

/** A browser takes a control under the pinned picture or message to be in view. See scroll-margin. */
function keepFocusInSight() {
  addEventListener("focusin", ({ target }) => {
    if (target.matches(":is(#transport, nav, aside, #downloads) :focus-visible"))
      target.scrollIntoView({ block: "nearest", inline: "nearest" });
  });
}

/** The command appears or grows when a run ends. It must not cover a setting in mid-click. */
function holdSettingsWhilePressed() {
  const settings = byId("settings");
  onPress(settings, async (released) => {
    settings.style.minHeight = `${settings.getBoundingClientRect().height}px`;
    await released;
    settings.style.minHeight = "";
  });
}

for (const element of document.querySelectorAll("[data-icon]"))
  element.prepend(icon(element.dataset.icon));
listenForTheme();
listenForShortcuts();
guardDoubleClicks();
keepFocusInSight();
holdSettingsWhilePressed();
reporting(async () => {
  const setup = await api.get("setup");
  const studio = new Studio(setup);
  listenForPictures(setup, studio);
  await studio.restore();
})();
