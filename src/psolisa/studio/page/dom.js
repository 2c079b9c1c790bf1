// Making elements. Text only ever goes in as text, so a file's name cannot become markup.

// Icons are copied in. Firefox can leave one that links to the file blank while a run streams.
const ICONS = new DOMParser().parseFromString(
  await (await fetch("icons.svg")).text(),
  "image/svg+xml",
);

export const byId = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function icon(name) {
  const svg = document.createElementNS(ICONS.documentElement.namespaceURI, "svg");
  const outline = document.importNode(ICONS.getElementById(name));
  outline.removeAttribute("id");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.classList.add("icon");
  svg.ariaHidden = "true";
  svg.append(outline);
  return svg;
}

export const button = (properties, ...children) =>
  make("button", { type: "button", ...properties }, ...children);

export const iconButton = (name, title, onclick) =>
  button({ className: "plain", title, ariaLabel: title, onclick }, icon(name));

/** Move a slider, and fill its track up to the thumb. */
export function slide(slider, value = slider.value) {
  slider.value = value;
  const share = (slider.value - slider.min) / (slider.max - slider.min);
  slider.style.setProperty("--filled", `${100 * share}%`);
}

/** Make a button switch on and off. */
export function toggle(element, changed) {
  element.onclick = () => {
    const on = element.ariaPressed !== "true";
    element.ariaPressed = on;
    changed(on);
  };
}

/** Lay an element over a box of its parent, given as shares. */
export function place(element, [left, top, width, height]) {
  for (const [side, share] of Object.entries({ left, top, width, height })) {
    element.style[side] = `${100 * share}%`;
  }
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const sentence = (name) => name[0].toUpperCase() + name.slice(1).replace(/[-_]/g, " ");

/** At each press, `pressed` gets a promise of its end. What moves before then loses the click. */
export function onPress(element, pressed) {
  let ends = [];
  const release = () => {
    for (const end of ends) end();
    ends = [];
  };
  element.addEventListener("pointerdown", () => pressed(new Promise((end) => ends.push(end))));
  for (const type of ["click", "pointercancel"]) addEventListener(type, release, true);
  // A menu that opens on the press takes the release for itself.
  addEventListener("pointermove", ({ buttons }) => buttons || release());
}
