// What lies under the plan: roads, tiles and no-fly zones.

function drawRoads({ map, layers, plan }) {
  map.createPane("gp-roads").style.zIndex = 250;
  const renderer = L.canvas({ pane: "gp-roads", padding: 0.3 });
  for (const [kind, lines] of Object.entries(plan.roads)) {
    const weight = () => Math.min(9, 1.5 ** (map.getZoom() - 14) * (kind === "main" ? 2.2 : 1) + 0.25);
    const road = L.polyline(lines, { renderer, color: plan.colours.road, weight: weight(), interactive: false });
    map.on("zoom", () => (road.options.weight = weight())); // the canvas is redrawn when the zoom ends
    layers.roads.addLayer(road);
  }
}

function watchTiles({ map, layers, find }) {
  const notice = find(".gp-notice");
  let loaded = false;
  const update = (failed) => {
    map.getPane("gp-roads").hidden = loaded; // the tiles have their own roads
    notice.hidden = loaded || !failed;
  };
  notice.textContent = "The tiles did not load. They need a network, and some servers refuse a page opened from a file.";
  layers.tiles.on("tileload remove", (event) => {
    loaded = event.type === "tileload";
    update(false);
  });
  layers.tiles.on("tileerror", () => update(map.hasLayer(layers.tiles)));
}

function drawZones({ map, layers, plan }) {
  map.createPane("gp-zones").style.zIndex = 300;
  for (const zone of plan.zones) {
    layers.zones.addLayer(L.polygon(zone.rings, { pane: "gp-zones", className: "gp-zone", interactive: false }));
  }
}
