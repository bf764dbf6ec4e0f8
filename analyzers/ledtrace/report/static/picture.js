// The LEDs' light against time, painted afresh at the screen's resolution for each zoom.
"use strict";

const TALLEST_PICTURE = 288;
const [UNKNOWN_GROUND, UNKNOWN_HATCH] = [[236, 238, 242], [180, 186, 196]];

class Picture {
  constructor(canvas, data) {
    this.canvas = canvas;
    this.edges = unpack(data.picture.edges, Float64Array);
    this.cells = unpack(data.picture.cells, Uint8Array);
    this.columns = this.edges.length - 1;
    this.rows = this.cells.length / 4 / this.columns;
    const roomy = this.rows === 1 ? 34 : data.rgb ? 24 : 14;
    this.rowHeight = Math.max(1, Math.min(roomy, Math.floor(TALLEST_PICTURE / this.rows)));
    this.height = this.rows * this.rowHeight;
    canvas.style.height = `${this.height}px`;
  }

  paint([from, to]) {
    const scale = Math.ceil(devicePixelRatio);
    const width = (this.canvas.width = Math.max(1, this.canvas.clientWidth * scale));
    const rowHeight = this.rowHeight * scale;
    this.canvas.height = this.rows * rowHeight;
    const image = new ImageData(width, this.canvas.height);
    const painted = rowHeight - (this.rowHeight >= 8 ? scale : 0);
    for (let x = 0; x < width; x++) {
      const [left, right] = [x, x + 1].map((side) => from + ((to - from) * side) / width);
      if (right <= this.edges[0] || left >= this.edges[this.columns]) continue;
      const shares = this.sharesOf(left, right);
      for (let row = 0; row < this.rows; row++) {
        const [colour, basis] = this.blend(row, shares);
        for (let y = row * rowHeight; y < row * rowHeight + painted; y++) {
          const shown = textured(colour, basis, Math.floor(x / scale), Math.floor(y / scale));
          const at = 4 * (y * width + x);
          image.data.set(shown, at);
          image.data[at + 3] = 255;
        }
      }
    }
    this.canvas.getContext("2d").putImageData(image, 0, 0);
  }

  // The columns under one pixel, each with its share of it.
  sharesOf(left, right) {
    const shares = [];
    for (let column = pieceAt(this.edges, left); column < this.columns && this.edges[column] < right; column++) {
      const overlap = Math.min(right, this.edges[column + 1]) - Math.max(left, this.edges[column]);
      shares.push([column, overlap / (right - left)]);
    }
    return shares;
  }

  // Light adds up as the square of a screen's value, nearly enough.
  blend(row, shares) {
    const light = [0, 0, 0];
    const time = [0, 0, 0];
    for (const [column, share] of shares) {
      const at = 4 * (row * this.columns + column);
      for (let part = 0; part < 3; part++) light[part] += share * this.cells[at + part] ** 2;
      time[this.cells[at + 3]] += share;
    }
    return [light.map(Math.sqrt), time.indexOf(Math.max(...time))];
  }
}

// Unknown is hatched and assumed is dotted, as in the plot.
function textured(colour, basis, x, y) {
  if (basis === UNKNOWN) return (x + y) % 7 < 2 ? UNKNOWN_HATCH : UNKNOWN_GROUND;
  if (basis === ASSUMED && x % 6 < 2 && y % 6 > 1 && y % 6 < 4) {
    return colour[1] > 170 ? [70, 70, 70] : [200, 200, 200];
  }
  return colour;
}
