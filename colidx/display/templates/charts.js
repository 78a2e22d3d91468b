// Draws the charts that charts.py describes. Labels arrive escaped for Plotly.
"use strict";

const charts = JSON.parse(document.getElementById("charts").textContent);
const DAY = 86400000;
const QUIET = "#5b6775";
const RULE = "#e6eaef";
const DATE = locale?.date ?? "%Y-%m-%d";
const CONFIG = { displayModeBar: false, ...(locale && { locale: "own", locales: { own: { format: locale } } }) };

// A review's bar runs to the next review. The last is as wide as the one before it.
function widths(dates) {
  const gaps = dates.slice(1).map((day, n) => Date.parse(day) - Date.parse(dates[n]));
  return [...gaps, gaps.at(-1) ?? 30 * DAY];
}

function span(dates) {
  const end = Date.parse(dates.at(-1)) + widths(dates).at(-1);
  return [dates[0], new Date(end).toISOString().slice(0, 10)];
}

function trace(chart, { name, colour, values }) {
  const hovertemplate = chart.kind === "levels" ? "%{y:,.2f}" : "%{y:.2%}";
  const common = { name, x: chart.x, y: values, hovertemplate };
  const line = { type: "scatter", mode: values.length > 1 ? "lines" : "markers" };
  const shaded = chart.traces.length <= 2 && { fill: "tozeroy", fillcolor: `${colour}1f` };
  const bar = { type: "bar", marker: { color: colour, line: { width: 0 } } };
  switch (chart.kind) {
    case "levels":
      return { ...common, ...line, line: { color: colour, width: 1.3 } };
    case "shares":
      return { ...common, ...line, ...shaded, line: { color: colour, width: 1 } };
    case "points":
      return { ...common, ...line, mode: "lines+markers", line: { color: colour, width: 1.3 } };
    case "stack":
      return { ...common, ...bar, offset: 0, width: widths(chart.x) };
    default:
      return { ...common, ...bar };
  }
}

function layout(chart, element) {
  const style = getComputedStyle(element);
  const size = 0.85 * parseFloat(style.fontSize);
  const isStack = chart.kind === "stack";
  const byDate = !["category", "points"].includes(chart.kind);
  const fewBars = ["bars", "stack"].includes(chart.kind) && chart.x.length <= 4;
  return {
    width: element.clientWidth,
    height: element.clientHeight,
    margin: { l: 3.6 * size, r: size, t: 6, b: 2 * size, pad: 2 },
    font: { family: style.fontFamily, size, color: QUIET },
    showlegend: false,
    dragmode: false, // a finger on a chart must scroll the page
    hovermode: "x unified",
    hoverlabel: { bgcolor: "#fff", bordercolor: RULE, namelength: -1 },
    bargap: chart.x.length <= 4 ? 0.6 : 0.2,
    barmode: isStack ? "stack" : "group",
    xaxis: {
      type: byDate ? "date" : "category",
      hoverformat: DATE,
      showgrid: false,
      fixedrange: true,
      automargin: true,
      tickangle: 0,
      nticks: Math.floor(element.clientWidth / ((byDate ? 5.5 : 0.7 * chart.x[0].length + 1) * size)),
      ...(isStack && { range: span(chart.x) }),
      ...(fewBars && { tickvals: chart.x, tickformat: DATE }),
    },
    yaxis: {
      tickformat: chart.kind === "levels" ? ",~f" : "~%",
      nticks: Math.floor(element.clientHeight / (2.2 * size)),
      gridcolor: RULE,
      zerolinecolor: QUIET,
      fixedrange: true,
      automargin: true,
      ...(isStack && { range: [0, 1.001 * chart.top], dtick: chart.top === 1 ? 0.25 : null }),
    },
  };
}

function drawAll() {
  for (const [name, chart] of Object.entries(charts)) {
    const element = document.getElementById(`chart-${name}`);
    const traces = chart.traces.map((series) => trace(chart, series));
    if (traces[0].type === "scatter") traces.reverse(); // the first line is drawn on top
    // Not Plotly.react, which at an unchanged size can leave the bars under the wrong axes.
    Plotly.newPlot(element, traces, layout(chart, element), CONFIG);
  }
}

function onPaper(printing) {
  document.documentElement.classList.toggle("paper", printing);
  drawAll();
}

let drawnAt = innerWidth;
addEventListener("resize", () => {
  if (innerWidth !== drawnAt) drawAll(); // a phone's height changes as it scrolls
  drawnAt = innerWidth;
});
addEventListener("beforeprint", () => onPaper(true));
addEventListener("afterprint", () => onPaper(false));
drawAll();
