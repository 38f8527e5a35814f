// What lies under the plan: roads, tiles and no-fly zones.

export function drawRoads(/** @type {View} */ { map, layers, plan }) {
  map.createPane("gp-roads").style.zIndex = "250";
  const renderer = L.canvas({ pane: "gp-roads", padding: 0.3 });
  for (const [kind, streets] of Object.entries(plan.roads)) {
    const lines = streets.flatMap((street) => street.lines);
    const weight = () => Math.min(9, 1.5 ** (map.getZoom() - 14) * (kind === "main" ? 2.2 : 1) + 0.25);
    const road = L.polyline(lines, { renderer, color: plan.colours.road, weight: weight(), interactive: false });
    map.on("zoom", () => (road.options.weight = weight())); // the canvas is redrawn when the zoom ends
    layers.roads.addLayer(road);
  }
}

export function watchTiles(/** @type {View} */ { map, layers, find }) {
  let loaded = false;
  const update = (failed) => {
    find(".leaflet-gp-roads-pane").hidden = loaded; // the tiles have their own roads
    find(".gp-notice").hidden = loaded || !failed;
  };
  layers.tiles.on("tileload remove", (event) => {
    loaded = event.type === "tileload";
    update(false);
  });
  layers.tiles.on("tileerror", () => update(map.hasLayer(layers.tiles)));
}

export function drawZones(/** @type {View} */ { map, layers, plan }) {
  map.createPane("gp-zones").style.zIndex = "300";
  for (const zone of plan.zones) {
    layers.zones.addLayer(L.polygon(zone.rings, { pane: "gp-zones", className: "gp-zone", interactive: false }));
  }
}
