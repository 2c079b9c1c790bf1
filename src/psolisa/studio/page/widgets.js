// A widget takes an option of settings.py and a function that sets it. It returns its elements, and
// `show`, which displays a value. Values are text as on a command line; "" leaves the option out.

import { button, iconButton, make, sentence, slide } from "./dom.js";

const FIRST_PALETTE = ["#1b2a41", "#1795b5", "#f07a2b", "#f6ead2"];
const PICKED = { first: "6", most: 24 };

const slider = (ariaLabel, min, max, oninput) =>
  make("input", { type: "range", className: "wide", ariaLabel, min, max, oninput });

export function field(option, set) {
  const input = make("input", {
    type: "text",
    id: option.name,
    placeholder: option.usual,
    autocomplete: "off",
    spellcheck: false,
  });
  let shown;
  input.onchange = () => set(input.value.trim());
  const show = (value) => {
    if (value !== shown || input !== document.activeElement) input.value = value; // spares what is being typed
    shown = value;
  };
  return { parts: [input], show };
}

export function checkbox(option, set) {
  const input = make("input", { type: "checkbox", role: "switch", id: option.name });
  input.onchange = () => set(input.checked || "");
  const show = (value) => {
    input.checked = Boolean(value);
  };
  return { parts: [input], show };
}

export function menu(option, set) {
  const others = option.choices.filter((choice) => choice !== option.usual);
  const items = [
    new Option(option.usual || "default", ""),
    ...others.map((name) => new Option(name)),
  ];
  const select = make("select", { id: option.name, onchange: () => set(select.value) }, ...items);
  const show = (value) => {
    select.value = value;
  };
  return { parts: [select], show };
}

function segments(names, chosen) {
  const buttons = names.map((name) =>
    button({ value: name, onclick: () => chosen(name) }, sentence(name)),
  );
  const press = (name) => {
    for (const each of buttons) each.ariaPressed = each.value === name;
  };
  return [make("div", { className: "segments wide" }, ...buttons), press];
}

export function choice(option, set) {
  const [bar, press] = segments(option.choices, (name) => set(name === option.usual ? "" : name));
  return { parts: [bar], show: (value) => press(value || option.usual) };
}

/** Round numbers, ten to a decade, so that 50 is as easy to reach as 5,000. */
export function count(option, set) {
  const stops = [];
  for (let unit = 1; unit <= option.high; unit *= 10) {
    stops.push(...[1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8].map((step) => step * unit));
  }
  const usable = stops.filter((n) => Number.isInteger(n) && n >= option.low && n <= option.high);
  const typed = field(option, set);
  const bar = slider("Number of shapes", 0, usable.length - 1, () =>
    set(String(usable[bar.value])),
  );
  const show = (value, result) => {
    const endsByItself = result?.blurred;
    const shown = value || String(endsByItself ? result.count : option.usual);
    typed.show(value);
    typed.parts[0].placeholder = endsByItself ? "auto" : option.usual;
    const number = Number(shown) || result?.count; // only the server reads such as 2.5k
    slide(
      bar,
      usable.findLastIndex((stop) => stop <= number),
    );
    bar.ariaValueText = shown;
  };
  return { parts: [...typed.parts, bar], show };
}

/** The field is in per cent, so 30 means 30%. Only a number under 1 is a share, as in a command. */
export function opacity(option, set) {
  const inPerCent = (text) => {
    const number = Number(text.replace(",", ".") || Number.NaN);
    return Number.isNaN(number)
      ? text
      : `${number < 1 ? Number((100 * number).toFixed(4)) : number}%`;
  };
  const full = `${100 * option.usual}%`;
  const setPerCent = (text) => set(text === full ? "" : text);
  const typed = field({ ...option, usual: full }, (text) => setPerCent(inPerCent(text)));
  const bar = slider("Opacity limit in per cent", 1, 100, () => setPerCent(`${bar.value}%`));
  const show = (value) => {
    const number = Number.parseFloat(inPerCent(value) || full);
    typed.show(inPerCent(value));
    if (!Number.isNaN(number)) slide(bar, number);
  };
  return { parts: [...typed.parts, bar], show };
}

export function kinds(option, set) {
  const combines = (kind) => option.combinable.includes(kind);
  let chosen = [];
  const choose = (kind, adding) => {
    const others =
      adding && combines(kind) ? chosen.filter((name) => name !== kind && combines(name)) : [];
    const names = (others.length && chosen.includes(kind) ? others : [...others, kind]).join(",");
    set(names === option.usual ? "" : names);
  };
  const buttons = option.choices.map((kind) => {
    const each = iconButton(kind, sentence(kind), (event) => choose(kind, event.shiftKey));
    return Object.assign(each, { value: kind });
  });
  const caption = make("span", { className: "caption" });
  const show = (value) => {
    chosen = (value || option.usual).split(",");
    caption.textContent = sentence(chosen.join(", "));
    for (const each of buttons) each.ariaPressed = chosen.includes(each.value);
  };
  return { parts: [caption, make("div", { className: "kinds wide" }, ...buttons)], show };
}

export function seed(option, set) {
  const typed = field(option, set);
  const shuffle = iconButton("dice", "Try another variation", () =>
    set(String(1 + Math.floor(9999 * Math.random()))),
  );
  return { parts: [make("div", { className: "row" }, shuffle, ...typed.parts)], show: typed.show };
}

export function background(_option, set) {
  const swatch = make("input", { type: "color", value: "#f6ead2", ariaLabel: "Background colour" });
  swatch.oninput = () => set(swatch.value);
  const [bar, press] = segments(["auto", "clear", "colour"], (mode) =>
    set({ auto: "", clear: "transparent", colour: swatch.value }[mode]),
  );
  const show = (value) => {
    swatch.hidden = !value.startsWith("#");
    if (!swatch.hidden) swatch.value = value;
    press(swatch.hidden ? (value ? "clear" : "auto") : "colour");
  };
  return { parts: [swatch, bar], show };
}

/** Any colours, some picked from the picture, or the user's own, which editing one makes them. */
export function palette(option, set) {
  let colours = FIRST_PALETTE;
  let lastOwn; // comes back after a try of Picked
  const own = (list) => {
    lastOwn = list;
    set(list.join(","));
  };
  const [bar, press] = segments(["any", "picked", "own"], (mode) =>
    mode === "own" ? own(lastOwn ?? colours) : set(mode === "any" ? "" : PICKED.first),
  );
  const caption = make("span", { className: "caption" });
  const howMany = slider("Number of colours", option.low, PICKED.most, () => set(howMany.value));
  const fewer = iconButton("minus", "Remove the last colour", () => own(colours.slice(0, -1)));
  const more = iconButton("plus", "Add a colour", () => own([...colours, "#808080"]));
  const row = make("div", { className: "row wide" }, fewer, more);
  const swatches = [];

  // The swatches are kept, since replacing one would close its colour picker.
  function showSwatches() {
    while (swatches.length > colours.length) swatches.pop().remove();
    while (swatches.length < colours.length) {
      const swatch = make("input", { type: "color", ariaLabel: `Colour ${swatches.length + 1}` });
      swatch.oninput = () => own(swatches.map((each) => each.value));
      fewer.before(swatch);
      swatches.push(swatch);
    }
    swatches.forEach((swatch, place) => {
      swatch.value = colours[place];
    });
  }

  function show(value, result) {
    const mode = value.startsWith("#") ? "own" : value ? "picked" : "any";
    if (mode === "own") colours = value.split(",");
    else if (mode === "picked" && result?.palette) colours = result.palette;
    press(mode);
    showSwatches();
    slide(howMany, value);
    caption.textContent = mode === "picked" ? `${value} from the picture` : "";
    howMany.hidden = mode !== "picked";
    row.hidden = mode === "any";
    fewer.hidden = more.hidden = mode !== "own";
    fewer.disabled = colours.length === 1;
  }
  return { parts: [caption, bar, howMany, row], show };
}
