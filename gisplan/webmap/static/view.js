// What the parts of the page share: the plan, the map, and the truck or sortie in focus.

function createView(root, map, layers, plan) {
  const events = new (L.Evented.extend({}))();
  const hopM = typicalHopM(plan);
  const view = {
    root, map, layers, plan,
    focus: null,
    find: (selector) => root.querySelector(selector),
    onFocus: (listener) => events.on("focus", listener),

    setFocus(subject) {
      if (subject === view.focus) return;
      view.focus = subject;
      events.fire("focus");
    },

    // Whether a truck, sortie, stop or target belongs to what is in focus.
    stressed(row) {
      const { focus } = view;
      if (!focus || row.sortie === focus || row.truck === focus) return true;
      const stop = row.stop ?? row;
      return Boolean(stop.launches?.includes(focus) || stop.landings?.includes(focus));
    },

    // Zooms to a truck or a sortie, or with null to the whole plan.
    show(subject, options = {}) {
      const points = subject ? [subject, ...(subject.sorties ?? [])].flatMap((each) => each.line) : plan.bounds;
      const margin = Math.min(map.getSize().x, map.getSize().y) * (subject ? 0.12 : 0.05);
      map.closePopup();
      view.setFocus(subject);
      map.fitBounds(L.latLngBounds(points), { padding: [margin, margin], maxZoom: 18, ...options });
    },

    // From 0, where targets crowd each other at this zoom, to 1, where they have room.
    roominess() {
      const metresPerPx = (40075017 * Math.cos((plan.centre[0] * Math.PI) / 180)) / 256 / 2 ** map.getZoom();
      return Math.max(0, Math.min(1, (hopM / metresPerPx - 6) / 30));
    },
  };
  return view;
}

function typicalHopM(plan) {
  const tours = [...plan.trucks.map((truck) => truck.stops), ...plan.sorties.map((sortie) => sortie.targets)];
  if (plan.targets.length < 30) return Infinity;
  const hops = [...tours, plan.unserved].flatMap((tour) => tour.slice(1).map((to, i) => to.at.distanceTo(tour[i].at)));
  const sorted = hops.filter(Boolean).sort((a, b) => a - b);
  return sorted[sorted.length >> 1] ?? Infinity;
}
