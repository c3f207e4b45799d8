// Draws the charts of a replay's report.
for (const element of document.querySelectorAll(".chart")) {
  const { data, ...settings } = JSON.parse(element.dataset.chart);
  Charts.priceAndVolume(element, data, settings);
}
