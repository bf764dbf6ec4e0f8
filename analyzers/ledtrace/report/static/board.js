// Draws the lamps at one moment, at the positions from picture/places.py, like the images of `ledtrace show`.
"use strict";

const [TALLEST_BOARD, WIDEST_PITCH, LABEL_ROOM] = [300, 44, 32];
const [DARK_LAMP, UNKNOWN_LAMP, UNKNOWN_STRIPE] = [[44, 48, 55], [70, 77, 89], [150, 158, 171]];

function mixed([colour, basis], [other, otherBasis]) {
  return [colour.map((part, index) => Math.max(part, other[index])), Math.max(basis, otherBasis)];
}

class Board {
  // `lamps` has the lamp of each box, or two lamps for each box of a two-colour board.
  constructor(canvas, places, boxes, lamps) {
    this.canvas = canvas;
    this.places = places;
    const count = boxes.length / 4;
    const each = lamps.length / count;
    this.lamps = Array.from({ length: count }, (_, place) => lamps.subarray(place * each, (place + 1) * each));
    [this.x, this.y, this.widths, this.heights] = [0, 1, 2, 3].map((part) => boxes.subarray(part * count, (part + 1) * count));
  }

  fit() {
    const [width, height] = this.places.size;
    this.left = this.places.labels.length ? LABEL_ROOM : 0;
    this.canvas.style.width = "100%";
    const room = this.canvas.clientWidth - this.left;
    const roomy = width * height < 40 ? WIDEST_PITCH : WIDEST_PITCH / 2;
    this.pitch = Math.min(roomy, room / width, Math.max(3, TALLEST_BOARD / height), (4 * TALLEST_BOARD) / height);
    this.canvas.style.width = `${this.left + this.pitch * width}px`;
  }

  // The lamp under or next to the pointer; null if there is none.
  lampAt({ offsetX, offsetY }) {
    const [x, y] = [(offsetX - this.left) / this.pitch, offsetY / this.pitch];
    let [nearest, least] = [null, 0.8];
    this.x.forEach((own, place) => {
      const distance = Math.hypot(own - x, this.y[place] - y);
      if (distance < least) [nearest, least] = [this.lamps[place][0], distance];
    });
    return nearest;
  }

  draw(looks) {
    const { pitch, left } = this;
    const [pen] = blank(this.canvas, pitch * this.places.size[1]);
    const unknown = hatch(pen, UNKNOWN_LAMP, UNKNOWN_STRIPE);
    const box = (place, inset, fill) => {
      const [width, height] = [this.widths[place] * pitch - 2 * inset, this.heights[place] * pitch - 2 * inset];
      const [x, y] = [left + this.x[place] * pitch - width / 2, this.y[place] * pitch - height / 2];
      pen.fillStyle = fill;
      if (pitch < 7) return pen.fillRect(x, y, Math.max(1, width), Math.max(1, height));
      pen.beginPath();
      pen.roundRect(x, y, width, height, Math.min(width, height) / 2);
      pen.fill();
    };
    this.lamps.forEach((lamps, place) => {
      const [colour, basis] = Array.from(lamps, (each) => looks[each]).reduce(mixed);
      box(place, 0, basis === UNKNOWN ? unknown : `rgb(${colour.some(Boolean) ? colour : DARK_LAMP})`);
      if (basis === ASSUMED) box(place, 0.34 * pitch * Math.min(this.widths[place], this.heights[place]), `rgb(${dotOn(colour)})`);
    });
    const font = `${pitch < 9 ? 9 : 11}px sans-serif`;
    Object.assign(pen, { fillStyle: "#8b94a1", font, textAlign: "right", textBaseline: "middle" });
    let lastY = -Infinity;
    for (const [x, y, text] of [...this.places.labels].sort((one, other) => one[1] - other[1])) {
      if (y !== lastY && (y - lastY) * pitch < 14) continue;
      pen.fillText(text, left + x * pitch - Math.min(4, pitch / 3), Math.max(5, y * pitch));
      lastY = y;
    }
  }
}
