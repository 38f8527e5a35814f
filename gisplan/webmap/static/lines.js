// Measuring along a line of pixels.

export const pixelLength = (/** @type {L.Point[]} */ pixels) => pixels.reduce((px, to, i) => px + (i && to.distanceTo(pixels[i - 1])), 0);

// The places at rising `distances` along a line, with its heading there and whether it turns.
export function along(pixels, distances) {
  const [behind, here, ahead] = [-6, 0, 6].map((shift) => pointsAt(pixels, distances.map((px) => px + shift)));
  return here.map((pixel, i) => {
    const chord = ahead[i].subtract(behind[i]);
    return { pixel, px: distances[i], angle: Math.atan2(chord.y, chord.x), bent: Math.hypot(chord.x, chord.y) < 11 };
  });
}

function pointsAt(/** @type {L.Point[]} */ pixels, /** @type {number[]} */ distances) {
  let [i, passed] = [0, 0];
  return distances.map((px) => {
    for (; i + 1 < pixels.length; i++) {
      const step = pixels[i].distanceTo(pixels[i + 1]);
      if (passed + step > px) return pixels[i].add(pixels[i + 1].subtract(pixels[i]).multiplyBy((px - passed) / step));
      passed += step;
    }
    return pixels[i];
  });
}
