// Computes the lamps' colours as picture/lamps.py does, and draws them against time.
"use strict";

const TALLEST_PICTURE = 200;
const [UNKNOWN_GROUND, UNKNOWN_HATCH] = [[236, 238, 242], [180, 186, 196]];

class Lamps {
  constructor(data, trace) {
    Object.assign(this, data.lamps);
    this.trace = trace;
    this.count = trace.width / this.outputsEach;
  }

  // Adds a share of a lamp's light to `sums`: red, green and blue, followed by one weight for each basis.
  shine(lamp, piece, progress, share, sums) {
    let basis = SEEN;
    for (let column = lamp * this.outputsEach; column < (lamp + 1) * this.outputsEach; column++) {
      const cell = piece * this.trace.width + column;
      const light = (share * (this.trace.current(cell, progress) || 0)) / this.fullMilliamps;
      const tint = this.tints[column % this.tints.length];
      for (let part = 0; part < 3; part++) sums[part] += light * tint[part];
      basis = Math.max(basis, this.trace.basis(cell));
    }
    sums[3 + basis] += share;
  }

  // The colour on a screen, and the basis that has the greatest share.
  look(sums) {
    const top = Math.max(sums[0], sums[1], sums[2]);
    const brightness = top > 0 ? 255 * (this.faintest + (1 - this.faintest) * Math.min(1, top) ** (1 / this.gamma)) : 0;
    const screen = (light) => (light > 0 ? Math.round(light === top ? brightness : brightness * (light / top) ** (1 / this.gamma)) : 0);
    const basis = sums[5] > sums[3] + sums[4] ? UNKNOWN : sums[4] > sums[3] ? ASSUMED : SEEN;
    return [[screen(sums[0]), screen(sums[1]), screen(sums[2])], basis];
  }

  looksAt(time) {
    const [piece, progress] = this.trace.place(time);
    return Array.from({ length: this.count }, (_, lamp) => {
      const sums = [0, 0, 0, 0, 0, 0];
      this.shine(lamp, piece, progress, 1, sums);
      return this.look(sums);
    });
  }
}

// A row for each lamp, or for a few neighbours together. It is redrawn for each zoom.
class Picture {
  constructor(canvas, lamps) {
    this.canvas = canvas;
    this.lamps = lamps;
    this.lampsInRow = Math.ceil(lamps.count / (1.5 * TALLEST_PICTURE));
    this.rows = Math.ceil(lamps.count / this.lampsInRow);
    const roomy = this.rows === 1 ? 34 : lamps.outputsEach > 1 ? 24 : 14;
    this.rowHeight = Math.max(1, Math.min(roomy, Math.floor(TALLEST_PICTURE / this.rows)));
    this.height = this.rows * this.rowHeight;
  }

  lampAt(y) {
    return Math.max(0, Math.min(this.lamps.count - 1, Math.floor((y / this.rowHeight) * this.lampsInRow)));
  }

  paint([from, to]) {
    this.canvas.style.height = `${this.height}px`;
    const width = (this.canvas.width = Math.max(1, this.canvas.clientWidth));
    const image = new ImageData(width, (this.canvas.height = this.height));
    const painted = this.rowHeight - (this.rowHeight >= 12 ? 1 : 0);
    let [looks, lastSteady] = [[], -1];
    for (let x = 0; x < width; x++) {
      const shares = this.sharesOf(from + ((to - from) * x) / width, from + ((to - from) * (x + 1)) / width);
      const steady = shares.length === 1 && this.lamps.trace.last === this.lamps.trace.first ? shares[0][0] : NaN;
      if (steady !== lastSteady) looks = Array.from({ length: this.rows }, (_, row) => this.blend(row, shares));
      lastSteady = steady;
      looks.forEach(([colour, basis], row) => {
        for (let y = row * this.rowHeight; y < row * this.rowHeight + painted; y++) {
          const [shown, at] = [textured(colour, basis, x, y), 4 * (y * width + x)];
          for (let part = 0; part < 3; part++) image.data[at + part] = shown[part];
          image.data[at + 3] = 255;
        }
      });
    }
    this.canvas.getContext("2d").putImageData(image, 0, 0);
  }

  // The pieces under one pixel: each with how far into it the pixel lies, and its share of the pixel.
  sharesOf(left, right) {
    const { trace } = this.lamps;
    const shares = [];
    for (let piece = trace.pieceAt(left); piece < trace.pieces && trace.edges[piece] < right; piece++) {
      const [start, end] = [trace.edges[piece], trace.edges[piece + 1]];
      const [first, last] = [Math.max(left, start), Math.min(right, end)];
      shares.push([piece, ((first + last) / 2 - start) / (end - start), (last - first) / (right - left)]);
    }
    return shares;
  }

  blend(row, shares) {
    const [first, stop] = [row * this.lampsInRow, Math.min(this.lamps.count, (row + 1) * this.lampsInRow)];
    const sums = [0, 0, 0, 0, 0, 0];
    for (const [piece, progress, share] of shares) {
      for (let lamp = first; lamp < stop; lamp++) this.lamps.shine(lamp, piece, progress, share / (stop - first), sums);
    }
    return this.lamps.look(sums);
  }
}

// Unknown is hatched and assumed is dotted, as in the plot.
function textured(colour, basis, x, y) {
  if (basis === UNKNOWN) return (x + y) % 7 < 2 ? UNKNOWN_HATCH : UNKNOWN_GROUND;
  if (basis === ASSUMED && x % 6 < 2 && y % 6 > 1 && y % 6 < 4) return dotOn(colour);
  return colour;
}

function dotOn(colour) {
  return colour[1] > 170 ? [70, 70, 70] : [200, 200, 200];
}

// Diagonal stripes, to fill a shape of unknown state with.
function hatch(pen, ground, stripe) {
  const tile = Object.assign(document.createElement("canvas"), { width: 7, height: 7 });
  const image = new ImageData(7, 7);
  for (let at = 0; at < 49; at++) image.data.set([...((at + Math.floor(at / 7)) % 7 < 2 ? stripe : ground), 255], 4 * at);
  tile.getContext("2d").putImageData(image, 0, 0);
  return pen.createPattern(tile, "repeat");
}
