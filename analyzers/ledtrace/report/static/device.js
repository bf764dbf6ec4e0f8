// A device's card, and the one clock that all the cards follow.
"use strict";

const MOST_LANES = 24;

const clock = {
  devices: [],
  time: 0,
  playing: null,

  // Each device shows that time, as far as its figures reach. `view` is the figure that chose it.
  set(time, view) {
    this.time = time;
    for (const device of this.devices) device.show(time, view);
  },

  pause() {
    if (!this.playing) return;
    cancelAnimationFrame(this.request);
    this.playing.part(".player button").textContent = "Play";
    this.playing = null;
  },

  // Plays the visible range, so zooming in slows it down.
  toggle(view) {
    const wasPlaying = this.playing === view;
    this.pause();
    if (wasPlaying) return;
    this.playing = view;
    view.part(".player button").textContent = "Pause";
    let [share, before] = [view.shareOf(this.time), null];
    if (!(share >= 0 && share < 0.99)) share = 0;
    const step = (now) => {
      share += (now - (before ?? now)) / 1000 / view.playSeconds;
      before = now;
      this.set(view.timeAt(share), view);
      if (share < 1) this.request = requestAnimationFrame(step);
      else this.pause();
    };
    this.request = requestAnimationFrame(step);
  },
};

class Device {
  static async of(card) {
    const device = Object.assign(new Device(), { card, data: JSON.parse(card.querySelector("script").textContent) });
    const { positions, places } = device.data;
    const views = [...card.querySelectorAll(".view")].map((figure) => View.of(figure, device));
    const arrays = [unpack(positions, Uint32Array), unpack(places.boxes, Float32Array), unpack(places.lamps, Uint32Array)];
    let boxes, lamps;
    [device.positions, boxes, lamps, ...device.views] = await Promise.all([...arrays, ...views]);
    device.board = new Board(card.querySelector(".board canvas"), places, boxes, lamps);
    device.start();
    return device;
  }

  start() {
    const { outputs } = this.data;
    // The plot has a lane for each output of one chip, or of a part of it.
    this.lanes = outputs.length > MOST_LANES ? 8 : outputs.length;
    this.select = this.card.querySelector("select");
    for (let column = 0; column < this.positions.length * outputs.length; column += this.lanes) {
      const first = column % outputs.length;
      const part = this.lanes < outputs.length ? `: ${outputs[first]}–${outputs[Math.min(outputs.length, first + this.lanes) - 1]}` : "";
      this.select.append(new Option(this.chipOf(column) + part));
    }
    this.select.parentElement.hidden = this.select.length < 2;
    this.select.addEventListener("change", () => this.draw());
    const { canvas } = this.board;
    const point = (lamp) => {
      this.pointed = lamp;
      this.caption();
    };
    canvas.addEventListener("pointermove", (event) => point(this.board.lampAt(event)));
    canvas.addEventListener("pointerleave", () => point(null));
    canvas.addEventListener("click", (event) => {
      point(this.board.lampAt(event));
      if (this.pointed !== null) this.chooseLamp(this.pointed);
    });
    this.pointed = null;
    this.draw();
    let width = this.card.clientWidth;
    new ResizeObserver(() => {
      if (width !== this.card.clientWidth) requestAnimationFrame(() => this.draw());
      width = this.card.clientWidth;
    }).observe(this.card);
  }

  get chosen() {
    const first = this.select.selectedIndex * this.lanes;
    return Array.from({ length: Math.min(this.lanes, this.views[0].outputs.width - first) }, (_, lane) => first + lane);
  }

  chipOf(column) {
    return `${this.data.unit} ${this.positions[Math.floor(column / this.data.outputs.length)]}`;
  }

  chooseLamp(lamp) {
    this.select.selectedIndex = Math.floor((lamp * this.data.lamps.outputsEach) / this.lanes);
    this.draw();
  }

  draw() {
    this.board.fit();
    for (const view of this.views) view.draw();
    this.show(this.time ?? this.data.opensAt, this.view);
    // A short picture stays pinned while the figures scroll under it.
    const figure = this.board.canvas.parentElement;
    figure.classList.toggle("pinned", figure.offsetHeight < innerHeight / 4);
  }

  show(time, chooser) {
    if (time !== this.time) this.card.querySelector(".about").hidden = true;
    this.view = this.views.find((view) => view === chooser) ?? this.views.find((view) => time <= view.whole[1]) ?? this.views.at(-1);
    this.time = Math.max(this.view.whole[0], Math.min(this.view.whole[1], time));
    for (const view of this.views) view.follow(this.time);
    this.board.draw(this.view.lamps.looksAt(this.time));
    this.caption();
  }

  caption() {
    const { view, time } = this;
    const [state, pointed] = this.card.querySelector(".board figcaption").children;
    const { outputs } = view;
    const remark = outputs.isMerged(outputs.pieceAt(time) * outputs.width) ? " · averaged" : "";
    state.textContent = `${view.timeText(time)} · total ${view.total.describe(0, time)}${remark}`;
    const lamp = this.pointed ?? (view.lamps.count === 1 ? 0 : null);
    pointed.textContent = lamp === null ? "" : this.describe(lamp, view, time).join(" · ");
  }

  describe(lamp, view, time) {
    const { outputs, names, lamps } = this.data;
    const columns = Array.from({ length: lamps.outputsEach }, (_, output) => lamp * lamps.outputsEach + output);
    const currents = columns.map((column) => {
      const name = names[column] ? ` (${names[column]})` : "";
      return `${outputs[column % outputs.length]}${name} ${view.outputs.describe(column, time)}`;
    });
    return this.positions.length > 1 ? [this.chipOf(columns[0]), ...currents] : currents;
  }

  showFinding(finding) {
    const [view, time] = [this.views[0], this.data.moments[finding.dataset.moment]];
    const about = this.card.querySelector(".about");
    const back = Object.assign(element("a", `At finding ${finding.dataset.moment}: `), { href: `#${finding.id}` });
    about.replaceChildren(back, ...finding.querySelector(".head").cloneNode(true).childNodes);
    view.range = view.whole;
    view.zoom(1 / 8, time);
    view.seek(time);
    about.hidden = false;
    this.card.scrollIntoView();
  }
}

const cards = [...document.querySelectorAll(".device")].filter((card) => card.querySelector(".view"));
if (!window.DecompressionStream) {
  for (const card of cards) card.querySelector(".board").before(element("p", "The figures need a newer browser.", {}, "note"));
}
Promise.all(cards.map(Device.of)).then((devices) => {
  clock.devices = devices;
  clock.time = devices[0]?.time;
  for (const finding of document.querySelectorAll("[data-moment]")) {
    finding.addEventListener("click", (event) => {
      const isLink = event.target.closest("a");
      if (isLink ? !isLink.matches(".moment") : !getSelection().isCollapsed) return;
      event.preventDefault();
      devices.find((device) => finding.dataset.moment in device.data.moments).showFinding(finding);
    });
  }
  document.body.dataset.plotted = "yes";
  // The figures have moved the target of the URL's anchor, so scroll to it again.
  document.getElementById(location.hash.slice(1))?.scrollIntoView();
});
