// What the parts of the page share: the plan, the map, and the truck or sortie in focus.

const EQUATOR_M = 40075017;

/** @param {HTMLElement} root @param {L.Map} map @param {Layers} layers */
export function createView(root, map, layers, plan) {
  const listeners = [];
  const hopM = typicalHopM(plan);
  const view = {
    root, map, layers, plan,
    focus: /** @type {any} */ (null),
    find: (selector) => /** @type {HTMLElement} */ (root.querySelector(selector)),
    onFocus: (listener) => listeners.push(listener),

    setFocus(subject) {
      if (subject === view.focus) return;
      view.focus = subject;
      for (const listener of listeners) listener();
    },

    // Whether a truck, sortie, stop or target belongs to what is in focus. With no focus, all do.
    inFocus(row) {
      const { focus } = view;
      if (!focus || row.sortie === focus || row.truck === focus) return true;
      const stop = row.stop ?? row;
      return Boolean(stop.launches?.includes(focus) || stop.landings?.includes(focus));
    },

    // Zooms to a truck or a sortie, or with null to the whole plan.
    show(subject, /** @type {L.FitBoundsOptions} */ options = {}) {
      const points = subject ? [subject, ...(subject.sorties ?? [])].flatMap((each) => each.line) : plan.bounds;
      const margin = Math.min(map.getSize().x, map.getSize().y) * (subject ? 0.12 : 0.05);
      map.closePopup();
      view.setFocus(subject);
      map.fitBounds(L.latLngBounds(points), { padding: [margin, margin], maxZoom: 18, ...options });
    },

    // From 0, where targets crowd each other at this zoom, to 1, where they have room.
    roominess() {
      const metresPerPx = (EQUATOR_M * Math.cos((plan.centre[0] * Math.PI) / 180)) / 256 / 2 ** map.getZoom();
      return Math.max(0, Math.min(1, (hopM / metresPerPx - 6) / 30));
    },
  };
  return view;
}

function typicalHopM(plan) {
  if (plan.targets.length < 30) return Infinity; // so few never crowd
  const tours = [...plan.trucks.map((truck) => truck.stops), ...plan.sorties.map((sortie) => sortie.targets)];
  const hops = [...tours, plan.unserved].flatMap((tour) => tour.slice(1).map((to, i) => to.at.distanceTo(tour[i].at)));
  const sorted = hops.filter(Boolean).sort((a, b) => a - b);
  return sorted[Math.floor(sorted.length / 2)] ?? Infinity;
}
