// Reading one of our labels from a camera's picture. Safari and desktop Linux have no BarcodeDetector.

import { across, blackAndWhite, distance, findFinders, likelyCorners } from "./finders.js";
import { decodeSymbol, sizeOf, VERSIONS } from "./symbol.js";

const [MOST_CORNER_SETS, MOST_ALIGNMENTS, SEARCH_MODULES] = [4, 3, 7];

// Where a module's centre is in the picture. A flat label in perspective is fixed by the three finders and by how
// much further from the camera the second and third are than the first: `depths`.
function projection([corner, right, below], size, depths) {
  return (column, row) => {
    const [u, v] = [(column - 3) / (size - 7), (row - 3) / (size - 7)];
    const [a, b, c] = [1 - u - v, u * depths[0], v * depths[1]];
    return {
      x: (a * corner.x + b * right.x + c * below.x) / (a + b + c),
      y: (a * corner.y + b * right.y + c * below.y) / (a + b + c),
    };
  };
}

// The depths that put the last alignment pattern at a point.
function depthsThrough(corners, size, point) {
  const t = (size - 10) / (size - 7);
  const [a, b, c] = corners.map(({ x, y }) => ({ x: x - point.x, y: y - point.y }));
  const cross = (p, q) => p.x * q.y - p.y * q.x;
  const scale = (2 * t - 1) / t / cross(b, c);
  return [scale * cross(a, c), scale * cross(b, a)];
}

// One side of the code: its length in modules, and its depth. A module's width goes as one over the depth squared.
function side(image, from, to) {
  const length = distance(from, to);
  const direction = [(to.x - from.x) / length, (to.y - from.y) / length];
  const [near, far] = [from, to].map((finder) => (across(image, finder, direction, length / 2) ?? finder).module);
  return { modules: length / Math.sqrt(near * far), depth: Math.sqrt(near / far) };
}

// The places near the expected one that look most like the small square in the fourth corner.
function alignments(image, project, size) {
  const [centre, east, south] = [
    [0, 0],
    [1, 0],
    [0, 1],
  ].map(([x, y]) => project(size - 7 + x, size - 7 + y));
  const moved = (u, v) => ({
    x: centre.x + u * (east.x - centre.x) + v * (south.x - centre.x),
    y: centre.y + u * (east.y - centre.y) + v * (south.y - centre.y),
  });
  let places = [];
  for (let u = -SEARCH_MODULES; u <= SEARCH_MODULES; u += 0.25) {
    for (let v = -SEARCH_MODULES; v <= SEARCH_MODULES; v += 0.25) {
      let score = 0;
      for (let cell = 0; cell < 25; cell++) {
        const across = (cell % 5) - 2;
        const down = Math.floor(cell / 5) - 2;
        const { x, y } = moved(u + across, v + down);
        score += image.at(x, y) ^ (Math.max(Math.abs(across), Math.abs(down)) === 1);
      }
      if (score >= 21) places.push({ x: u, y: v, score });
    }
  }
  places.sort((a, b) => b.score - a.score);
  const found = [];
  while (places.length && found.length < MOST_ALIGNMENTS) {
    const [best] = places;
    const plateau = places.filter((each) => each.score === best.score && distance(each, best) < 1.5);
    found.push(moved(...["x", "y"].map((key) => plateau.reduce((sum, each) => sum + each[key], 0) / plateau.length)));
    places = places.filter((each) => distance(each, best) >= 1.5);
  }
  return found;
}

function readAt(image, corners) {
  const sides = [side(image, corners[0], corners[1]), side(image, corners[0], corners[2])];
  const estimate = ((sides[0].modules + sides[1].modules) / 2 + 7 - sizeOf(0)) / 4;
  const nearest = Math.round(estimate);
  const towards = estimate < nearest ? -1 : 1;
  for (const version of [nearest, nearest + towards, nearest - towards]) {
    if (!(version >= VERSIONS.lowest && version <= VERSIONS.highest)) continue;
    const [size, rough] = [sizeOf(version), sides.map((each) => each.depth)];
    const exact = alignments(image, projection(corners, size, rough), size).map((each) =>
      depthsThrough(corners, size, each),
    );
    for (const depths of [...exact, rough, [1, 1]]) {
      const project = projection(corners, size, depths);
      const text = decodeSymbol(version, (column, row) => {
        const { x, y } = project(column, row);
        return image.at(x, y);
      });
      if (text !== null) return text;
    }
  }
  return null;
}

// The text of the code in an ImageData, or null.
export function readCode(pixels) {
  // A wide neighbourhood suits a label that fills the picture, and a narrow one the edge of a shadow.
  for (const share of [16, 48]) {
    const image = blackAndWhite(pixels, Math.ceil(Math.max(pixels.width, pixels.height) / share));
    const centre = { x: image.width / 2, y: image.height / 2 };
    for (const corners of likelyCorners(findFinders(image), centre).slice(0, MOST_CORNER_SETS)) {
      const text = readAt(image, corners);
      if (text !== null) return text;
    }
  }
  return null;
}
