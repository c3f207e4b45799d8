// Draws charts with uPlot. It is a plain script, so that a replay's report can hold it inline.
// biome-ignore lint/suspicious/noRedundantUseStrict: Only a module is strict without it.
"use strict";

// biome-ignore lint/correctness/noUnusedVariables: The other scripts use it as a global.
const Charts = (() => {
  const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
  const axis = (more) => ({
    stroke: colour("quiet"),
    font: "11px Inter, system-ui",
    grid: { stroke: colour("raised"), width: 1 },
    ticks: { show: false },
    ...more,
  });
  const fixed = (decimals) => (_, value) => value?.toFixed(decimals) ?? "–";
  // One huge trade must not flatten every other bar.
  const usual = (lots) => [...lots].sort((a, b) => a - b)[Math.floor(lots.length * 0.95)] || 1;
  const LEGEND_HEIGHT = 26;

  function fitted(element, options, data) {
    const size = () => ({
      width: element.clientWidth,
      height: Math.max(60, element.clientHeight - LEGEND_HEIGHT),
    });
    const plot = new uPlot(
      { ...size(), cursor: { drag: { x: false } }, ...options },
      data,
      element,
    );
    const observer = new ResizeObserver(() => plot.setSize(size()));
    observer.observe(element);
    plot.hooks.destroy = [() => observer.disconnect()];
    return plot;
  }

  /** Data is seconds since 1970, the last price in each span, and its lots. */
  function priceAndVolume(element, data, { decimals, zone }) {
    const time = (seconds) => new Date(seconds * 1000).toLocaleString("sv", { timeZone: zone });
    const isLong = (plot) => plot.scales.x.max - plot.scales.x.min > 86400;
    const pad = (low, high) => Math.max((high - low) / 10, 5 * 10 ** -decimals);
    return fitted(
      element,
      {
        tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), zone),
        scales: {
          x: { range: (_, low, high) => [Math.min(low, high - 60), high + 1] },
          y: { range: (_, low, high) => [low - 4 * pad(low, high), high + pad(low, high)] },
          lots: { range: (plot) => [0, usual(plot.data[2]) * 8] },
        },
        axes: [
          axis({
            size: 26,
            space: 80,
            values: (plot, splits) =>
              splits.map((s) => (isLong(plot) ? time(s).slice(5, 16) : time(s).slice(11))),
          }),
          axis({
            side: 1,
            size: 62,
            incrs: [...Array(12).keys()].flatMap((n) =>
              [1, 2, 5].map((m) => Number(`${m}e${n - decimals}`)),
            ),
            values: (_, splits) => splits.map((value) => value.toFixed(decimals)),
          }),
        ],
        series: [
          { label: "Time", value: (_, seconds) => (seconds ? time(seconds) : "–") },
          {
            label: "Price",
            stroke: colour("accent"),
            width: 1.5,
            paths: uPlot.paths.stepped({ align: 1 }),
            points: { show: (plot) => plot.data[0].length < 3 },
            value: fixed(decimals),
          },
          {
            label: "Lots",
            scale: "lots",
            fill: "#8e9baa66",
            width: 0,
            paths: uPlot.paths.bars({ size: [0.7, 8, 1] }),
            points: { show: false },
            value: fixed(0),
          },
        ],
      },
      data,
    );
  }

  /** Data is prices, the lots bid at each or above, those offered at each or below, and a mark. */
  function auction(element, data, { decimals }) {
    const curve = (label, side, align) => ({
      label,
      stroke: colour(side),
      width: 1.5,
      paths: uPlot.paths.stepped({ align }),
      points: { show: false },
    });
    return fitted(
      element,
      {
        scales: { x: { time: false }, y: { range: (_, _low, high) => [0, (high || 1) * 1.1] } },
        axes: [
          axis({
            size: 26,
            space: 70,
            splits: (plot) =>
              plot.data[0].filter((_, n, all) => n % Math.ceil(all.length / 7) === 0),
            values: (_, splits) => splits.map((value) => value.toFixed(decimals)),
          }),
          axis({ side: 1, size: 62 }),
        ],
        padding: [10, 0, 0, 28],
        series: [
          { label: "Price", value: fixed(decimals) },
          curve("Bid", "buy", -1),
          curve("Offered", "sell", 1),
          {
            label: "Indicative",
            stroke: colour("warn"),
            points: { show: true, size: 10, fill: colour("warn") },
          },
        ],
      },
      data,
    );
  }

  return { priceAndVolume, auction };
})();
