// One figure of the LEDs: the slider, the picture and the plot on one time axis, their labels, and the zoom.
"use strict";

const SHORTEST_DRAG = 5;
const DEEPEST_ZOOM = 1e-10;

class View {
  static async of(figure, device) {
    const data = JSON.parse(figure.querySelector("script").textContent);
    return new View(figure, device, data, ...(await Promise.all([Trace.of(data.outputs), Trace.of(data.total)])));
  }

  constructor(figure, device, data, outputs, total) {
    Object.assign(this, { figure, device, outputs, total, whole: data.range, range: data.range, playSeconds: data.playSeconds ?? 4 });
    this.lamps = new Lamps(device.data, outputs);
    this.picture = new Picture(this.part(".picture canvas"), this.lamps);
    [this.stage, this.slider] = [this.part(".stage"), this.part("input")];
    this.slider.addEventListener("input", () => this.seek(this.timeAt(this.slider.value / this.slider.max)));
    this.part(".player button").addEventListener("click", () => clock.toggle(this));
    for (const button of figure.querySelectorAll("[data-zoom]")) {
      button.addEventListener("click", () => this.zoom(Number(button.dataset.zoom) || Infinity));
    }
    this.followPointer();
  }

  part(selector) {
    return this.figure.querySelector(selector);
  }

  timeAt(share) {
    return share >= 1 ? this.range[1] : this.range[0] + Math.max(0, share) * (this.range[1] - this.range[0]);
  }

  shareOf(time) {
    return (time - this.range[0]) / (this.range[1] - this.range[0]);
  }

  timeText(time) {
    const { timed } = this.device.data;
    return (timed ? "" : "sample ") + timeText(time, this.range, (this.range[1] - this.range[0]) / 1000, timed);
  }

  seek(time) {
    clock.pause();
    clock.set(time, this);
  }

  // A click chooses a time, and in the picture a chip too. A drag zooms.
  followPointer() {
    const { stage } = this;
    const share = (event) => (event.clientX - stage.getBoundingClientRect().left) / stage.clientWidth;
    const selection = this.part(".selection");
    let pressed = null;
    const dragged = (event) => [pressed, event].map((each) => Math.max(0, Math.min(1, share(each)))).sort((one, other) => one - other);
    const release = () => ([pressed, selection.hidden] = [null, true]);
    stage.addEventListener("pointerdown", (event) => {
      if (event.button || !event.target.matches("canvas")) return;
      pressed = event;
      stage.setPointerCapture(event.pointerId);
    });
    stage.addEventListener("pointermove", (event) => {
      this.readOut(share(event), event.clientY);
      selection.hidden = !pressed || Math.abs(event.clientX - pressed.clientX) < SHORTEST_DRAG;
      if (selection.hidden) return;
      const [left, right] = dragged(event);
      Object.assign(selection.style, { left: `${100 * left}%`, right: `${100 - 100 * right}%` });
    });
    stage.addEventListener("pointerup", (event) => {
      if (!pressed) return;
      const [from, to] = dragged(event).map((each) => this.timeAt(each));
      const lamp = this.lampUnder(event.clientY);
      if (!selection.hidden) this.zoom((to - from) / (this.range[1] - this.range[0]), (from + to) / 2);
      else {
        this.seek(from);
        if (lamp !== null) this.device.chooseLamp(lamp);
      }
      release();
    });
    stage.addEventListener("pointercancel", release);
    stage.addEventListener("pointerleave", () => this.readOut(NaN));
    stage.addEventListener("dblclick", () => this.zoom(Infinity));
  }

  lampUnder(clientY) {
    const y = clientY - this.picture.canvas.getBoundingClientRect().top;
    return y >= 0 && y < this.picture.height ? this.picture.lampAt(y) : null;
  }

  // Zooms around the chosen time, if it is visible.
  zoom(factor, middle = this.part(".playhead").hidden ? this.timeAt(0.5) : clock.time) {
    const [first, last] = this.whole;
    const narrowest = Math.max(this.device.data.timed ? 0 : 8, DEEPEST_ZOOM * Math.max(-first, last));
    const width = Math.max(narrowest, (this.range[1] - this.range[0]) * factor);
    const from = Math.max(first, Math.min(last - width, middle - width / 2));
    this.range = width >= last - first ? this.whole : [from, Math.min(last, from + width)];
    this.draw();
    this.follow(clock.time);
  }

  draw() {
    const { data } = this.device;
    const step = Math.max(data.timed ? 0 : 1, roundStep(this.range, Math.max(2, this.stage.clientWidth / 75)));
    const times = [];
    for (let count = Math.ceil(this.range[0] / step); count * step <= this.range[1]; count++) times.push(count * step || 0);
    const labels = times.map((time) => element("span", timeText(time, this.range, step, data.timed), { left: `${100 * this.shareOf(time)}%` }));
    this.part(".times").replaceChildren(...labels);
    const marks = this.labelMarks();
    this.picture.paint(this.range);
    this.labelRows();
    this.lanes = this.makeLanes();
    this.labelLanes();
    drawCurrents(this.part(".plot"), this.lanes, this.range, { times, marks, captureEnd: data.captureEnd });
    [this.figure.dataset.from, this.figure.dataset.to] = this.range;
  }

  // Bring the slider and its line to a time.
  follow(time) {
    const [share, playhead] = [this.shareOf(time), this.part(".playhead")];
    playhead.hidden = !(share >= 0 && share <= 1);
    playhead.style.left = `${100 * share}%`;
    this.slider.value = share * this.slider.max;
    this.slider.ariaValueText = this.timeText(time);
  }

  makeLanes() {
    const { data, chosen, positions } = this.device;
    const peak = this.total.last.reduce((most, last, cell) => Math.max(most, last || 0, this.total.first[cell] || 0), 0);
    const height = data.ceilings.length ? 104 : 80;
    const total = { title: "total", name: "", trace: this.total, column: 0, colour: "total", peak, band: data.totalBand, ceilings: data.ceilings, top: 0, height };
    const each = chosen.length > 4 ? 22 : 52;
    const outputs = chosen.map((column, lane) => ({
      title: data.outputs[column % data.outputs.length],
      name: data.names[column] ?? (positions.length > 1 && each > 22 ? this.device.chipOf(column) : ""),
      trace: this.outputs,
      column,
      colour: data.colours[column % data.outputs.length],
      band: data.bands[data.outputColours[column % data.outputs.length]],
      peak: data.peakMilliamps,
      top: height + 4 + lane * each,
      height: each,
    }));
    return [total, ...outputs].map((fields) => new Lane(fields));
  }

  labelLanes() {
    const labels = this.lanes.map(({ title, name, top, height }) => {
      const label = element("div", title, { top: `${top + height / 2 + 3}px` }, height < 40 ? "dense" : "");
      label.title = name;
      label.append(element("small", name));
      return label;
    });
    this.part(".lanes").replaceChildren(...labels);
    const levels = this.lanes.flatMap((lane) => {
      const top = lane.peak >= 1000 ? `${Number((lane.peak / 1000).toPrecision(3))} A` : milliamps(Number(lane.peak.toPrecision(3)));
      const hasRoom = lane.y(0) - lane.y(lane.peak) > 20;
      return [[lane.peak, top], ...(hasRoom ? [[0, "0"]] : [])].map(([mA, text]) => element("span", text, { top: `${lane.y(mA)}px` }));
    });
    this.part(".scale").replaceChildren(...levels);
  }

  // Returns the times of the visible findings.
  labelMarks() {
    const { captureEnd, marks, moments } = this.device.data;
    const labels = [];
    if (captureEnd < this.range[1]) {
      labels.push(element("span", "predicted", { left: `${100 * Math.max(0, this.shareOf(captureEnd))}%` }, "beyond"));
    }
    const isFirst = this === this.device.views[0];
    const inSight = marks.filter((number) => isFirst && moments[number] >= this.range[0] && moments[number] <= this.range[1]);
    // Numbers that would overlap are placed side by side.
    let [group, free] = [null, -Infinity];
    for (const number of inSight.sort((one, other) => moments[one] - moments[other])) {
      const x = this.shareOf(moments[number]) * this.stage.clientWidth;
      if (x >= free) labels.push((group = element("span", "", { left: `${x}px` }, "group")));
      free = Math.max(x, free) + 19;
      group.append(Object.assign(element("a", number, {}, "number"), { href: `#finding-${number}` }));
    }
    this.part(".marks").replaceChildren(...labels);
    return inSight.map((number) => moments[number]);
  }

  // The chips' positions, or the outputs of a single chip, as many as fit.
  labelRows() {
    const { data, chosen, positions } = this.device;
    const isChain = positions.length > 1;
    const names = isChain ? Array.from(positions, (position) => `${data.unit} ${position}`) : this.lamps.count > 1 ? data.outputs : ["colour"];
    const own = isChain ? Math.floor(chosen[0] / data.outputs.length) : NaN;
    const pitch = this.picture.height / names.length;
    const step = pitch >= 12 ? 1 : isChain ? roundStep([0, names.length], this.picture.height / 24) : 8;
    const labels = names.flatMap((name, row) => {
      if (row !== own && (row % step || Math.abs(row - own) * pitch < 12)) return [];
      return [element("div", name, { top: `${(row + 0.5) * pitch}px` }, row === own ? "chosen" : "")];
    });
    this.part(".rows").replaceChildren(...labels);
  }

  // Beside the pointer: the time, and the currents of the lamp or the lanes under it.
  readOut(share, clientY) {
    const [cursor, readout] = [this.part(".cursor"), this.part(".readout")];
    cursor.hidden = readout.hidden = !(share >= 0 && share <= 1);
    if (cursor.hidden) return;
    const [time, lamp] = [this.timeAt(share), this.lampUnder(clientY)];
    const y = clientY - this.part(".plot").getBoundingClientRect().top;
    const lanes = this.lanes.filter((lane, index) => !index || lane.height > 40 || (y >= lane.top && y < lane.top + lane.height));
    const lines = lamp === null ? lanes.map((lane) => `${lane.title} ${lane.trace.describe(lane.column, time)}`) : this.device.describe(lamp, this, time);
    readout.textContent = [this.timeText(time), ...lines].join("\n");
    const x = share * this.stage.clientWidth;
    cursor.style.left = `${x}px`;
    const left = share < 0.5 ? x + 12 : x - 12 - readout.offsetWidth;
    Object.assign(readout.style, { left: `${left}px`, top: `${clientY - this.stage.getBoundingClientRect().top + 12}px` });
  }
}
