// One chip's currents, a lane for each output. Plotly reads markup in its labels, so it is given no names.
"use strict";

const INKS = { red: [198, 40, 40], green: [30, 132, 73], blue: [31, 95, 191] };
const GRID = "rgba(30,40,60,0.09)";
const PLAIN_INK = [176, 106, 0];
const [LANE_GAP, AXIS_HEIGHT, TICK_ROOM] = [8, 26, 24];

function laneHeight(count) {
  return count > 4 ? 24 : 68;
}

function laneTraces(series, data, index, top) {
  const ink = (alpha) => `rgba(${(INKS[data.colours[index]] ?? PLAIN_INK).join(",")},${alpha})`;
  const known = (piece) => series.isKnown(piece);
  const merged = (piece) => known(piece) && series.isMerged(piece);
  const area = (fillcolor) => ({ fill: "toself", fillcolor, line: { width: 0 } });
  const hatch = { shape: "/", size: 7, solidity: 0.25, fgcolor: "#b4bac4", bgcolor: "#eceef2" };
  const band = (least, greatest) => [least * (1 - data.accuracy), greatest * (1 + data.accuracy)];
  const block = (basis, dash, alpha) => [
    series.outline((piece) => merged(piece) && (series.basis(piece) === ASSUMED) === (basis === ASSUMED), (...ends) => ends),
    { ...area(ink(alpha)), line: { color: ink(1), width: 1, dash } },
  ];
  const layers = [
    [series.outline((piece) => series.basis(piece) === UNKNOWN, () => [0, top]), { ...area("#eceef2"), fillpattern: hatch }],
    [data.accuracy ? series.outline(known, band) : [], area(ink(0.25))],
    block(SEEN, "solid", 0.6),
    block(ASSUMED, "dot", 0.3),
    [series.line(SEEN), { line: { color: ink(1), width: 1.5 } }],
    [series.line(ASSUMED), { line: { color: ink(1), width: 1.5, dash: "dot" } }],
  ];
  return layers
    .filter(([points]) => points.length)
    .map(([points, style]) => ({
      type: "scatter",
      mode: "lines",
      hoverinfo: "skip",
      x: points.map((point) => point[0]),
      y: points.map((point) => point[1]),
      yaxis: `y${index + 1}`,
      ...style,
    }));
}

function drawCurrents(element, data, serieses, range, scaleWidth) {
  const count = serieses.length;
  const full = data.fullMilliamps || 1;
  const top = full * (1 + data.accuracy);
  const height = count * laneHeight(count);
  const upright = { xref: "x", yref: "paper", y0: 0, y1: 1 };
  const layout = {
    width: element.clientWidth,
    height: height + AXIS_HEIGHT,
    margin: { l: TICK_ROOM, r: scaleWidth, t: 0, b: AXIS_HEIGHT, autoexpand: false },
    font: { family: getComputedStyle(element).fontFamily, size: 11, color: "#5d6776" },
    paper_bgcolor: "rgba(0,0,0,0)",
    showlegend: false,
    hovermode: false,
    dragmode: "zoom",
    xaxis: {
      range: [...range],
      anchor: `y${count}`,
      ticksuffix: data.unit && ` ${data.unit}`,
      exponentformat: "none",
      tickangle: 0,
      nticks: Math.max(3, Math.floor(element.clientWidth / 85)),
      gridcolor: GRID,
      zeroline: false,
    },
    shapes: data.marks.map(({ at }) => ({
      ...upright,
      type: "line",
      x0: at,
      x1: at,
      line: { color: "#5d6776", width: 1, dash: "3px,3px" },
    })),
  };
  if (data.captureEnd < data.range[1]) {
    const predicted = { x0: data.captureEnd, x1: data.range[1], fillcolor: "rgba(120,90,220,0.08)" };
    layout.shapes.push({ ...upright, ...predicted, type: "rect", layer: "below", line: { width: 0 } });
  }
  serieses.forEach((_, index) => {
    const levels = count > 4 ? [full] : [0, full];
    layout[`yaxis${index ? index + 1 : ""}`] = {
      domain: [1 - (index + 1) / count, 1 - index / count - LANE_GAP / height],
      range: [-0.08 * top, 1.08 * top],
      fixedrange: true,
      side: "right",
      ticklabelstandoff: 4,
      tickvals: levels,
      ticktext: levels.map((level) => (level ? milliamps(Number(level.toPrecision(3))) : "0")),
      gridcolor: GRID,
      zerolinecolor: GRID,
    };
  });
  const traces = serieses.flatMap((series, index) => laneTraces(series, data, index, top));
  return Plotly.react(element, traces, layout, { displayModeBar: false, doubleClick: false, showTips: false });
}
