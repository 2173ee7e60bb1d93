// Finding the three large squares in the corners of a QR code.

const MOST_FINDERS = 14;

export const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

// A picture as dark and light. Each pixel is judged against its surroundings, which copes with sun and shadow.
export function blackAndWhite({ data, width, height }, radius) {
  const grey = new Uint8Array(width * height);
  const sums = new Uint32Array((width + 1) * (height + 1));
  for (let y = 0; y < height; y++) {
    for (let x = 0, row = 0, at = y * width; x < width; x++, at++) {
      row += grey[at] = (data[4 * at] + 2 * data[4 * at + 1] + data[4 * at + 2]) >> 2;
      sums[(y + 1) * (width + 1) + x + 1] = sums[y * (width + 1) + x + 1] + row;
    }
  }
  const dark = new Uint8Array(width * height);
  for (let y = 0; y < height; y++) {
    const [top, bottom] = [Math.max(y - radius, 0), Math.min(y + radius + 1, height)];
    const [above, below] = [top * (width + 1), bottom * (width + 1)];
    for (let x = 0; x < width; x++) {
      const left = Math.max(x - radius, 0);
      const right = Math.min(x + radius + 1, width);
      const sum = sums[below + right] - sums[below + left] - sums[above + right] + sums[above + left];
      dark[y * width + x] = grey[y * width + x] * (right - left) * (bottom - top) < 0.9 * sum ? 1 : 0;
    }
  }
  const at = (x, y) => (x >= 0 && y >= 0 && x < width && y < height ? dark[Math.floor(y) * width + Math.floor(x)] : 0);
  return { dark, width, height, at };
}

// Any line through a finder's centre crosses dark, light, dark, light and dark as 1 : 1 : 3 : 1 : 1.
function hasFinderRatio(runs) {
  const unit = (runs[0] + runs[1] + runs[2] + runs[3] + runs[4]) / 7;
  return runs.every((run, index) =>
    index === 2 ? Math.abs(run - 3 * unit) < 1.2 * unit : Math.abs(run - unit) < 0.7 * unit + 0.5,
  );
}

// The centre and the module's width of a finder, along one direction through a point inside it. Null if it is none.
export function across(image, { x, y }, [dx, dy], reach) {
  const edges = (sign) => {
    const found = [];
    for (let step = 0.25; step < reach && found.length < 3; step += 0.5) {
      if (image.at(x + sign * step * dx, y + sign * step * dy) === found.length % 2) found.push(step - 0.25);
    }
    return found;
  };
  const [back, on] = [edges(-1), edges(1)];
  if (back.length + on.length < 6) return null;
  if (!hasFinderRatio([back[2] - back[1], back[1] - back[0], back[0] + on[0], on[1] - on[0], on[2] - on[1]]))
    return null;
  const shift = (on[0] + on[1] + on[2] - back[0] - back[1] - back[2]) / 6;
  // Ink that spreads moves the outer and the inner edge of the ring opposite ways, so their mean stays true.
  return { x: x + shift * dx, y: y + shift * dy, module: (on[2] + back[2] + on[1] + back[1]) / 12 };
}

function confirmed(image, point, reach) {
  const upright = across(image, point, [0, 1], reach);
  const level = upright && across(image, upright, [1, 0], reach);
  const slanted = level && across(image, level, [Math.SQRT1_2, Math.SQRT1_2], reach);
  return slanted && { ...level, module: Math.min(upright.module, level.module, slanted.module) };
}

export function findFinders(image) {
  const { dark, width, height } = image;
  const finders = [];
  for (let y = 0; y < height; y += 2) {
    const runs = [0, 0, 0, 0, 0];
    for (let x = 1, start = 0, at = y * width + 1; x < width; x++, at++) {
      if (dark[at] === dark[at - 1]) continue;
      runs.copyWithin(0, 1)[4] = x - start;
      start = x;
      if (dark[at] || runs[2] < 4 || !hasFinderRatio(runs)) continue;
      const found = confirmed(image, { x: x - runs[4] - runs[3] - runs[2] / 2, y: y + 0.5 }, 4 * runs[2]);
      const known = found && finders.find((each) => distance(each, found) < 2 * each.module);
      if (known) for (const key of ["x", "y", "module"]) known[key] += (found[key] - known[key]) / (known.hits + 1);
      if (known) known.hits += 1;
      else if (found) finders.push({ ...found, hits: 1 });
    }
  }
  return finders.sort((a, b) => b.hits - a.hits).slice(0, MOST_FINDERS);
}

// [corner, right, below] for each three finders that could be one code's, the squarest and most central first.
export function likelyCorners(finders, centre) {
  const found = [];
  for (const corner of finders) {
    for (const right of finders) {
      for (const below of finders) {
        const [u, v] = [right, below].map((end) => ({ x: end.x - corner.x, y: end.y - corner.y }));
        const [wide, tall] = [distance(corner, right), distance(corner, below)];
        const sine = (u.x * v.y - u.y * v.x) / (wide * tall);
        const modules = [corner, right, below].map((each) => each.module);
        const uneven = Math.abs(Math.log(wide / tall)) + Math.log(Math.max(...modules) / Math.min(...modules));
        if (!(sine > 0.6 && uneven < 1.4)) continue;
        const middle = { x: (right.x + below.x) / 2, y: (right.y + below.y) / 2 };
        found.push({
          corners: [corner, right, below],
          cost: uneven + 1 - sine + distance(middle, centre) / (wide + tall),
        });
      }
    }
  }
  return found.sort((a, b) => a.cost - b.cost).map((each) => each.corners);
}
