// Currents against time, a lane for each.
"use strict";

const INKS = { red: [198, 40, 40], green: [30, 132, 73], blue: [31, 95, 191], white: [93, 103, 118], total: [29, 36, 48] };
const [LOWEST, HIGHEST] = [1, 2];
const PLAIN_INK = [176, 106, 0];
const [GRID, CEILING] = ["rgba(30,40,60,0.09)", "#b3261e"];

// A round step that divides a range into at most `most` parts.
function roundStep([from, to], most) {
  const least = (to - from) / most;
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => power * factor >= least);
}

// One column of a trace. It is drawn between `top` and `top + height`, and `peak` is the current of its upper grid line.
class Lane {
  constructor(fields) {
    Object.assign(this, { ceilings: [] }, fields);
  }

  // `band` has evenly spaced rows of a current and its lowest and highest real value. The last step is extrapolated.
  bandAt(mA, side) {
    const { band } = this;
    const steps = (mA - band[0][0]) / (band[1][0] - band[0][0]);
    const row = Math.max(0, Math.min(band.length - 2, Math.floor(steps) || 0));
    return band[row][side] + (band[row + 1][side] - band[row][side]) * (steps - row);
  }

  y(mA) {
    const most = Math.max(this.band ? this.bandAt(this.peak, HIGHEST) : this.peak, ...this.ceilings.map((ceiling) => ceiling.mA)) || 1;
    const headroom = this.ceilings.length ? 24 : 9;
    return this.top + headroom + (this.height - headroom - 3) * (1 - mA / most);
  }

  ink(alpha) {
    return `rgba(${INKS[this.colour] ?? PLAIN_INK},${alpha})`;
  }

  draw(pen, [from, to], x, width) {
    const { trace, column } = this;
    const [unknown, band] = [new Path2D(), new Path2D()];
    const [lines, blocks] = [0, 1].map(() => [new Path2D(), new Path2D()]);
    let before = null; // where the line of the piece before ends, and on which path
    for (let piece = trace.pieceAt(from); piece < trace.pieces && trace.edges[piece] < to; piece++) {
      const cell = piece * trace.width + column;
      const [start, end] = [trace.edges[piece], trace.edges[piece + 1]];
      const times = [Math.max(from, start), Math.min(to, end)];
      const [left, right] = times.map(x);
      const isMerged = trace.isMerged(cell);
      const ends = isMerged ? [trace.first[cell], trace.last[cell]] : times.map((time) => trace.current(cell, (time - start) / (end - start)));
      if (trace.basis(cell) === UNKNOWN) unknown.rect(left, this.top + 6, right - left, this.height - 9);
      if (Number.isNaN(ends[0])) {
        before = null;
        continue;
      }
      const [first, last] = ends.map((mA) => this.y(mA));
      const style = trace.basis(cell) === SEEN ? 0 : 1;
      if (isMerged) {
        blocks[style].rect(left, last - 0.75, Math.max(1, right - left), first - last + 1.5);
      } else {
        if (before?.[1] !== style) lines[style].moveTo(left, before?.[0] ?? first);
        lines[style].lineTo(left, first);
        lines[style].lineTo(right, last);
      }
      before = isMerged ? null : [last, style];
      if (!this.band) continue;
      const [low, high] = [LOWEST, HIGHEST].map((side) => ends.map((mA) => this.y(this.bandAt(mA, side))));
      band.moveTo(left, low[0]);
      band.lineTo(right, low[isMerged ? 0 : 1]);
      band.lineTo(right, high[1]);
      band.lineTo(left, high[isMerged ? 1 : 0]);
    }
    pen.fillStyle = GRID;
    for (const level of [0, this.peak]) pen.fillRect(0, Math.floor(this.y(level)), width, 1);
    const fills = [[unknown, hatch(pen, UNKNOWN_GROUND, UNKNOWN_HATCH)], [band, this.ink(0.25)], [blocks[0], this.ink(0.7)], [blocks[1], this.ink(0.35)]];
    for (const [path, fill] of fills) Object.assign(pen, { fillStyle: fill }).fill(path);
    lines.forEach((path, style) => stroke(pen, path, this.ink(1), 1.5, style ? [2, 3] : []));
    for (const { mA, label, window } of this.ceilings) {
      const [left, right] = [Math.max(from, window[0] ?? from), Math.min(to, window[1] ?? to)].map(x);
      if (right < left) continue;
      stroke(pen, new Path2D(`M${left} ${this.y(mA)}H${right}`), CEILING, 1.5, [6, 4]);
      Object.assign(pen, { fillStyle: CEILING, strokeStyle: "#fff", lineWidth: 3, font: "600 11px sans-serif" }).setLineDash([]);
      const at = [label, Math.max(2, Math.min(left + 4, width - pen.measureText(label).width - 2)), this.y(mA) - 4];
      pen.strokeText(...at);
      pen.fillText(...at);
    }
  }
}

function stroke(pen, path, strokeStyle, lineWidth, dash) {
  Object.assign(pen, { strokeStyle, lineWidth, lineJoin: "round" }).setLineDash(dash);
  pen.stroke(path);
}

// `times` get grid lines and `marks` dashed ones. What follows `captureEnd` is tinted.
function drawCurrents(canvas, lanes, range, { times, marks, captureEnd }) {
  const height = lanes.at(-1).top + lanes.at(-1).height;
  const [pen, width] = blank(canvas, height);
  const x = (time) => ((time - range[0]) / (range[1] - range[0])) * width;
  pen.fillStyle = "rgba(120,90,220,0.08)";
  if (captureEnd < range[1]) pen.fillRect(Math.max(0, x(captureEnd)), 0, width, height);
  pen.fillStyle = GRID;
  for (const time of times) pen.fillRect(Math.floor(x(time)), 0, 1, height);
  for (const lane of lanes) lane.draw(pen, range, x, width);
  for (const time of marks) stroke(pen, new Path2D(`M${x(time)} 0V${height}`), "#5d6776", 1, [3, 3]);
}
