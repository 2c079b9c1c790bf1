// What the page calls each option, and the server's messages in those words.

import { sentence } from "./dom.js";

// A title and a line of help. Any other option keeps the words of the command line.
const WORDS = {
  triangles: ["Number of shapes", "Few are abstract; many are lifelike."],
  shape: ["Shape", "Hold Shift to combine several."],
  alpha_limit: ["Opacity limit", "Lower is softer, like thin glazes."],
  opaque: ["Solid shapes", "Nothing shows through, like cut paper."],
  palette: ["Colours", "Use any, a few from the picture, or your own."],
  background: ["Background", "What lies behind the shapes."],
  effort: ["Effort", "More takes longer, and comes a little closer."],
  seed: ["Variation", "Each number gives another arrangement."],
  min_angle: ["Sharpest corner", "In degrees. 20 gives bold, chunky shapes."],
  min_size: ["Smallest shape", "Its length, in pixels at the Size below."],
  max_size: ["Largest shape", "Its length, in pixels at the Size below."],
  stroke_width: ["Pen width", "In pixels at the Size below, or such as 0.5mm on paper."],
  shade: ["Shading", "Give each facet or cell a gradient."],
  outline: ["Outline", "A colour for the sides of facets or cells, such as black."],
  plot_time: ["Plotting time", "Lighten a sketch or stipple to fit a time such as 45min."],
  min_piece: ["Smallest piece", "In a Cutter SVG, anything under a length such as 2mm is merged."],
  cut_out: ["Cut out the subject", "The background goes. The brush can mend it."],
  inside: ["Stay in the frame", "No shape overhangs the edge."],
  pen_order: ["One pen at a time", "Finish each colour before the next, as a plotter does."],
  focus: ["Detail on", "auto for faces, subject, none, or boxes as left,top,width,height."],
  crop: ["Crop", "left,top,width,height in pixels, or a proportion such as 4:5."],
  time_limit: ["Time limit", "Keep improving it for a time such as 30s or 2m."],
  target_psnr: ["Stop at likeness", "In dB, as shown under the picture."],
  iterations: ["Steps", "How many times a shape is placed or looked at again."],
  size: ["Working size", "Long side, in pixels, of the copy that is studied."],
  threads: ["Processor cores", "Fewer leave room for other work."],
  backend: ["Processor", "cuda is an NVIDIA graphics card."],
  motion: ["Swarm motion", "The rule by which the search moves."],
  topology: ["Swarm neighbours", "Who learns from whom in the search."],
  particles: ["Swarm size", "How many guesses each search holds."],
  classic: ["Classic method", "The slow, original method of 2009."],
  output_size: ["Size", "Such as A4, for a pen width in mm or a plotting time."],
  dpi: ["Dots per inch", "For a Size on paper."],
  margin: ["Margin", "A border, such as 15mm or 5%."],
  bleed: ["Bleed", "Extra for a printer to trim off, such as 3mm."],
  duration: ["Length"],
  fps: ["Frame rate"],
};
const PHRASES = [
  [/Draw it with --preset sketch or stipple/g, "Choose the Sketch or Stipple look"],
  [/Draw it with --shape low-poly --palette 5/g, "Choose the Low-poly look and a few Colours"],
  [/Draw it with --palette 5 in place of --shade/g, "Choose a few Colours"],
  [/a --palette of up to (\d+)/g, "up to $1 Colours"],
  [/Add --shape sketch(, line or curve| or stipple)/g, "Choose one as the Shape"],
  [/give --background a colour/g, "choose a Background"],
  [/ The look [\w-]+ sets background\./g, ""],
  [/Add --shape low-poly or cells/g, "Choose one as the Shape"],
  [/ \(-n\)/g, ""],
  [/^opaque shapes/, "Solid shapes"],
];
// An option is named as a flag, with a hyphen in it, or as the subject of the sentence.
const NAMED =
  /--([a-z-]*[a-z])|(?<![\w/.-])([a-z]+-[a-z]+)(?![\w/-]|\.\w)|^([a-z]+)(?= (?:must|needs|is) )/gm;

export const scoreOf = (psnr, blurred) => `${psnr.toFixed(2)} dB${blurred ? " blurred" : ""}`;
export const titleOf = (name) => WORDS[name]?.[0] ?? sentence(name);
export const helpOf = (option) => WORDS[option.name]?.[1] ?? option.help;

/** Those of these options that a message of the server's mentions. */
export const namedIn = (message, names) =>
  names.filter((name) =>
    new RegExp(`(?<![a-z]-?)${name.replaceAll("_", "-")}(?![a-z-])`).test(message),
  );

export function inPageWords(message) {
  const plain = PHRASES.reduce((text, [from, to]) => text.replace(from, to), message);
  return plain.replace(NAMED, (whole, ...names) => {
    const name = names.slice(0, 3).find(Boolean).replaceAll("-", "_");
    return Object.hasOwn(WORDS, name) ? WORDS[name][0] : whole;
  });
}
