// The packed arrays of report/led_views.py, the currents that they hold, and numbers as text.
"use strict";

const [SEEN, ASSUMED, UNKNOWN] = [0, 1, 2];
const MERGED = 4;
const TIME_UNITS = [["s", 1], ["ms", 1e-3], ["µs", 1e-6], ["ns", 1e-9]];

async function unpack(text, Type) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = letters.charCodeAt(index);
  const inflated = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Type(await new Response(inflated).arrayBuffer());
}

async function unpackCurrents(packed) {
  const Places = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array }[packed.width];
  const [levels, places] = await Promise.all([unpack(packed.levels, Float32Array), unpack(packed.places, Places)]);
  const currents = new Float32Array(places.length);
  for (let cell = 0; cell < places.length; cell++) currents[cell] = levels[places[cell]];
  return currents;
}

function milliamps(value) {
  return `${Number(value.toFixed(value < 100 ? 3 : 1))} mA`;
}

// Formats a time with enough decimals to resolve `step`. With no time base, it is a sample number.
function timeText(time, range, step, timed) {
  if (!timed) return String(Math.floor(time));
  const farthest = Math.max(...range.map(Math.abs));
  const [unit, size] = TIME_UNITS.find(([, least]) => farthest >= least) ?? TIME_UNITS.at(-1);
  return `${(time / size).toFixed(Math.min(12, Math.max(0, Math.ceil(-Math.log10(step / size) - 1e-9))))} ${unit}`;
}

// Creates an element. Its text is never parsed as HTML.
function element(tag, text, style = {}, className = "") {
  const made = Object.assign(document.createElement(tag), { textContent: text, className });
  Object.assign(made.style, style);
  return made;
}

// Clears a canvas at the screen's resolution, and returns a context that counts in CSS pixels.
function blank(canvas, height) {
  canvas.style.height = `${height}px`;
  const width = canvas.getBoundingClientRect().width;
  canvas.width = Math.max(1, Math.round(width * devicePixelRatio));
  canvas.height = Math.max(1, Math.round(height * devicePixelRatio));
  const pen = canvas.getContext("2d");
  pen.scale(canvas.width / (width || 1), canvas.height / height);
  return [pen, width];
}

// Trace of report/trace.py. A cell is one output in one piece.
class Trace {
  static async of(packed) {
    const [edges, flags, first, last, mean] = await Promise.all([
      unpack(packed.edges, Float64Array),
      unpack(packed.flags, Uint8Array),
      ...[packed.first, packed.last, packed.mean].map((each) => each && unpackCurrents(each)),
    ]);
    const pieces = edges.length - 1;
    return Object.assign(new Trace(), { edges, flags, first, last: last ?? first, mean, pieces, width: flags.length / pieces });
  }

  // The piece that holds a time; beyond the ends, the first or the last.
  pieceAt(time) {
    let [low, high] = [0, this.pieces - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.edges[middle] <= time) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  // The piece, and how far into it a time lies.
  place(time) {
    const piece = this.pieceAt(time);
    return [piece, (time - this.edges[piece]) / (this.edges[piece + 1] - this.edges[piece])];
  }

  basis(cell) {
    return this.flags[cell] & ~MERGED;
  }

  isMerged(cell) {
    return (this.flags[cell] & MERGED) !== 0;
  }

  current(cell, progress) {
    return this.isMerged(cell) ? this.mean[cell] : this.first[cell] + (this.last[cell] - this.first[cell]) * progress;
  }

  describe(column, time) {
    const [piece, progress] = this.place(time);
    const cell = piece * this.width + column;
    const [first, last] = [this.first[cell], this.last[cell]];
    if (Number.isNaN(first)) return "unknown";
    let text = milliamps(this.isMerged(cell) ? last : this.current(cell, progress));
    if (this.isMerged(cell) && first !== last) text = `${parseFloat(milliamps(first))}–${text}`;
    return text + ["", ", assumed", ", partly unknown"][this.basis(cell)];
  }
}
