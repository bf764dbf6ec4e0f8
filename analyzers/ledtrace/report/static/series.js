// The packed arrays of report/led_views.py, and the pieces of one output's current.
"use strict";

const [SEEN, ASSUMED, UNKNOWN] = [0, 1, 2];
const MERGED = 4;

function unpack(text, Type) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = letters.charCodeAt(index);
  return new Type(bytes.buffer);
}

// The piece that holds x; beyond the ends, the first or the last.
function pieceAt(edges, x) {
  let [low, high] = [0, edges.length - 2];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (edges[middle] <= x) low = middle;
    else high = middle - 1;
  }
  return low;
}

function milliamps(value) {
  return `${Number(value.toFixed(3))} mA`;
}

class Series {
  constructor(packed) {
    this.edges = unpack(packed.edges, Float64Array);
    this.first = unpack(packed.first, Float32Array);
    this.last = unpack(packed.last, Float32Array);
    this.flags = unpack(packed.flags, Uint8Array);
  }

  basis(piece) {
    return this.flags[piece] & ~MERGED;
  }

  isMerged(piece) {
    return (this.flags[piece] & MERGED) !== 0;
  }

  isKnown(piece) {
    return !Number.isNaN(this.first[piece]);
  }

  describe(x) {
    const piece = pieceAt(this.edges, x);
    if (!this.isKnown(piece)) return "unknown";
    const [first, last] = [this.first[piece], this.last[piece]];
    if (this.isMerged(piece) && first !== last) return `${Number(first.toFixed(3))}–${milliamps(last)}`;
    const progress = (x - this.edges[piece]) / (this.edges[piece + 1] - this.edges[piece]);
    return milliamps(first + (last - first) * progress);
  }

  // Each run of neighbouring pieces that are wanted.
  runs(wanted) {
    const runs = [];
    for (let piece = 0; piece < this.flags.length; piece++) {
      if (!wanted(piece)) continue;
      if (runs.at(-1)?.at(-1) === piece - 1) runs.at(-1).push(piece);
      else runs.push([piece]);
    }
    return runs;
  }

  // The line through the pieces of one basis, joined to the piece before each run. Null parts the runs.
  line(basis) {
    const isPlain = (piece) => piece >= 0 && this.isKnown(piece) && !this.isMerged(piece);
    const points = [];
    for (const run of this.runs((piece) => isPlain(piece) && this.basis(piece) === basis)) {
      if (isPlain(run[0] - 1)) points.push([this.edges[run[0]], this.last[run[0] - 1]]);
      for (const piece of run) {
        points.push([this.edges[piece], this.first[piece]], [this.edges[piece + 1], this.last[piece]]);
      }
      points.push([null, null]);
    }
    return points;
  }

  // The outline of the wanted pieces. `bounds` gives the lower and upper height for a least and greatest current.
  outline(wanted, bounds) {
    const points = [];
    for (const run of this.runs(wanted)) {
      const [upper, lower] = [[], []];
      for (const piece of run) {
        const ends = [this.first[piece], this.last[piece]];
        ends.forEach((value, side) => {
          const [low, high] = this.isMerged(piece) ? bounds(...ends) : bounds(value, value);
          lower.push([this.edges[piece + side], low]);
          upper.push([this.edges[piece + side], high]);
        });
      }
      points.push(upper.concat(lower.reverse(), [upper[0], [null, null]]));
    }
    return points.flat();
  }
}
