// One figure of the LEDs: the picture and the plot on one time axis, their labels, and the zoom.
"use strict";

// Text is only ever set as text.
function element(tag, text, style = {}, className = "") {
  const made = Object.assign(document.createElement(tag), { textContent: text, className });
  Object.assign(made.style, style);
  return made;
}

class View {
  constructor(figure, choose) {
    this.figure = figure;
    this.data = JSON.parse(this.part("script").textContent);
    this.range = this.data.range;
    this.picture = new Picture(this.part("canvas"), this.data);
    const stage = this.part(".stage");
    stage.addEventListener("pointermove", (event) => this.readOut(event.clientX));
    stage.addEventListener("pointerleave", () => this.readOut(-Infinity));
    for (const button of figure.querySelectorAll("[data-zoom]")) {
      button.addEventListener("click", () => this.zoom(Number(button.dataset.zoom) || Infinity));
    }
    if (this.data.chips.length > 1) {
      this.part(".picture").classList.add("choosable");
      this.picture.canvas.addEventListener("click", (event) => {
        const chips = this.data.chips.length;
        choose(Math.min(chips - 1, Math.floor((event.offsetY / this.picture.height) * chips)));
      });
    }
  }

  part(selector) {
    return this.figure.querySelector(selector);
  }

  async show(index) {
    const plot = this.part(".plot");
    const isNew = !this.outputs;
    this.outputs = this.data.chips[index].outputs;
    this.serieses = this.outputs.map((output) => new Series(output));
    this.labelRows(index);
    this.labelLanes();
    this.follow(this.range);
    const scaleWidth = parseFloat(getComputedStyle(this.figure).getPropertyValue("--scale"));
    await drawCurrents(plot, this.data, this.serieses, this.range, scaleWidth);
    if (!isNew) return;
    plot.on("plotly_relayout", () => this.follow(plot.layout.xaxis.range));
    plot.on("plotly_doubleclick", () => this.zoom(Infinity));
  }

  zoom(factor, middle = (this.range[0] + this.range[1]) / 2) {
    const [first, last] = this.data.range;
    const width = Math.min(last - first, (this.range[1] - this.range[0]) * factor);
    const from = Math.max(first, Math.min(last - width, middle - width / 2));
    return Plotly.relayout(this.part(".plot"), { "xaxis.range": [from, from + width] });
  }

  // Bring the picture and the marks to the plot's range.
  follow(range) {
    this.range = [...range];
    this.picture.paint(range);
    const share = (x) => (x - range[0]) / (range[1] - range[0]);
    const marks = [];
    if (this.data.captureEnd < Math.min(range[1], this.data.range[1])) {
      const left = `${100 * Math.max(0, share(this.data.captureEnd))}%`;
      marks.push(element("span", "predicted", { left }, "beyond"));
    }
    // Numbers that would cover each other stand in a row.
    let [group, free] = [null, -Infinity];
    for (const { at, number } of [...this.data.marks].sort((one, other) => one.at - other.at)) {
      if (at < range[0] || at > range[1]) continue;
      const x = share(at) * this.picture.canvas.clientWidth;
      if (x >= free) marks.push((group = element("span", "", { left: `${x}px` }, "group")));
      free = Math.max(x, free) + 19;
      group.append(Object.assign(element("a", number, {}, "number"), { href: `#finding-${number}` }));
    }
    this.part(".marks").replaceChildren(...marks);
  }

  labelRows(chosen) {
    const { chips, rgb } = this.data;
    const height = this.picture.height;
    const alone = rgb ? ["colour"] : chips[0].outputs.map((output) => output.output);
    const names = chips.length > 1 ? chips.map((chip) => `chip ${chip.position}`) : alone;
    const step = Math.ceil(14 / (height / names.length)) * (height / names.length < 14 ? 2 : 1);
    const labels = names.flatMap((name, row) => {
      const isChosen = chips.length > 1 && row === chosen;
      if (!isChosen && (row % step || (chips.length > 1 && Math.abs(row - chosen) < step / 2))) return [];
      const top = `${((row + 0.5) * height) / names.length}px`;
      return [element("div", name, { top }, isChosen ? "chosen" : "")];
    });
    this.part(".rows").replaceChildren(...labels);
  }

  labelLanes() {
    const height = laneHeight(this.outputs.length);
    const labels = this.outputs.map(({ output, name }, lane) => {
      const label = element("div", output, { top: `${(lane + 0.5) * height + LANE_GAP / 2}px` });
      label.title = name;
      label.append(element("small", name));
      return label;
    });
    this.part(".lanes").classList.toggle("dense", height < 40);
    this.part(".lanes").replaceChildren(...labels);
  }

  // Under the pointer, each lane's name gives way to its current.
  readOut(clientX) {
    const box = this.picture.canvas.getBoundingClientRect();
    const [from, to] = this.range;
    const x = from + ((to - from) * (clientX - box.left)) / box.width;
    const inside = x >= Math.max(from, this.data.range[0]) && x <= Math.min(to, this.data.range[1]);
    const cursor = this.part(".cursor");
    cursor.hidden = !inside;
    this.figure.querySelectorAll(".lanes small").forEach((small, lane) => {
      small.textContent = inside ? this.serieses[lane].describe(x) : this.outputs[lane].name;
    });
    if (!inside) return;
    const decimals = Math.min(12, Math.max(0, Math.ceil(3 - Math.log10(to - from))));
    cursor.style.left = `${clientX - this.part(".stage").getBoundingClientRect().left}px`;
    cursor.firstChild.textContent = this.data.unit ? `${x.toFixed(decimals)} ${this.data.unit}` : `sample ${Math.floor(x)}`;
  }
}

function startDevice(card) {
  const select = card.querySelector("select");
  const show = () => {
    const index = select?.selectedIndex ?? 0;
    card.querySelectorAll(".final tbody").forEach((body, row) => (body.hidden = row !== index));
    return Promise.all(views.map((view) => view.show(index)));
  };
  const choose = (index) => {
    select.selectedIndex = index;
    show();
  };
  const views = [...card.querySelectorAll(".view")].map((figure) => new View(figure, choose));
  select?.addEventListener("change", show);
  let width = card.clientWidth;
  new ResizeObserver(() => {
    if (width !== card.clientWidth) requestAnimationFrame(show);
    width = card.clientWidth;
  }).observe(card);
  for (const view of views) {
    for (const { number, at } of view.data.marks) {
      document.querySelector(`a[data-mark="${number}"]`).addEventListener("click", (event) => {
        event.preventDefault();
        view.figure.scrollIntoView();
        view.range = view.data.range;
        view.zoom(1 / 8, at);
      });
    }
  }
  return show();
}

Promise.all([...document.querySelectorAll(".device")].map(startDevice)).then(() => {
  document.body.dataset.plotted = "yes";
  // The figures have pushed down whatever the address points at.
  document.getElementById(location.hash.slice(1))?.scrollIntoView();
});
