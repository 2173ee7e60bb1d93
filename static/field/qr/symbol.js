// From a QR code's modules to its text (ISO/IEC 18004). Only what our labels use: bytes, level Q, versions 2 to 20.

import { corrected } from "./reed-solomon.js";

export const VERSIONS = { lowest: 2, highest: 20 };
export const sizeOf = (version) => 17 + 4 * version;

// Table 9, level Q, by version.
const BLOCKS = [0, 1, 1, 2, 2, 4, 4, 6, 6, 8, 8, 8, 10, 12, 16, 12, 17, 16, 18, 21, 20];
const CHECK_BYTES = [0, 13, 22, 18, 26, 18, 24, 18, 22, 20, 24, 28, 26, 24, 20, 30, 24, 28, 28, 26, 30];

// Table 10. A module is inverted where its mask gives 0.
const MASKS = [
  (x, y) => (x + y) % 2,
  (x, y) => y % 2,
  (x) => x % 3,
  (x, y) => (x + y) % 3,
  (x, y) => (Math.floor(y / 2) + Math.floor(x / 3)) % 2,
  (x, y) => ((x * y) % 2) + ((x * y) % 3),
  (x, y) => (((x * y) % 2) + ((x * y) % 3)) % 2,
  (x, y) => (((x + y) % 2) + ((x * y) % 3)) % 2,
];

const layouts = new Map();

// The [x, y] of the modules that carry data, in the order in which they are read.
function dataModules(version) {
  const size = sizeOf(version);
  const gaps = Math.floor(version / 7) + 1;
  const step = 2 * Math.ceil((size - 13) / gaps / 2);
  const centres = [6, ...Array.from({ length: gaps }, (_, index) => size - 7 - index * step)];
  const inFinder = (x, y) => (x < 9 && (y < 9 || y >= size - 8)) || (y < 9 && x >= size - 8);
  const inVersion = (x, y) => version >= 7 && Math.min(x, y) < 6 && Math.max(x, y) >= size - 11;
  const inAlignment = (x, y) => {
    const [column, row] = [x, y].map((value) => centres.find((centre) => Math.abs(value - centre) <= 2));
    return column && row && !inFinder(column, row);
  };
  const modules = [];
  for (let right = size - 1, upwards = true; right > 0; right -= right === 8 ? 3 : 2, upwards = !upwards) {
    for (let along = 0; along < size; along++) {
      const y = upwards ? size - 1 - along : along;
      for (const x of [right, right - 1]) {
        if (y !== 6 && !inFinder(x, y) && !inVersion(x, y) && !inAlignment(x, y)) modules.push([x, y]);
      }
    }
  }
  return modules;
}

// The blocks are interleaved, and the later ones may hold one more byte of data.
function dataOf(bytes, version) {
  const [count, checkBytes] = [BLOCKS[version], CHECK_BYTES[version]];
  const dataBytes = bytes.length - count * checkBytes;
  const [even, extra] = [dataBytes - (dataBytes % count), dataBytes % count];
  const blocks = Array.from({ length: count }, () => []);
  bytes.forEach((byte, index) => {
    const block =
      index < even ? index % count : index < dataBytes ? count - extra + index - even : (index - dataBytes) % count;
    blocks[block].push(byte);
  });
  const data = [];
  for (const block of blocks) {
    const mended = corrected(block, checkBytes);
    if (!mended) return null;
    data.push(...mended);
  }
  return data;
}

function textOf(data, version) {
  if (data[0] >> 4 !== 4) return null;
  const bytes = data.slice(1).map((byte, index) => ((data[index] & 15) << 4) | (byte >> 4));
  const [start, length] = version < 10 ? [1, bytes[0]] : [2, bytes[0] * 256 + bytes[1]];
  return new TextDecoder().decode(Uint8Array.from(bytes.slice(start, start + length)));
}

// Every mask is tried, since only the right one passes the error check. So a scratch on the format bits costs nothing.
export function decodeSymbol(version, isDark) {
  if (!layouts.has(version)) layouts.set(version, dataModules(version));
  const modules = layouts.get(version);
  const dark = modules.map(([x, y]) => isDark(x, y));
  for (const mask of MASKS) {
    const bytes = new Uint8Array(modules.length >> 3);
    modules.forEach(([x, y], index) => (bytes[index >> 3] |= (dark[index] ^ !mask(x, y)) << (7 - (index & 7))));
    const data = dataOf(bytes, version);
    if (data) return textOf(data, version);
  }
  return null;
}
