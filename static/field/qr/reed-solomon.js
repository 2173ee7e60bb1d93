// Reed–Solomon correction over GF(256), as QR codes use it (ISO/IEC 18004, section 7.5).

const [POWERS, LOGARITHMS] = [new Uint8Array(255), new Uint8Array(256)];
for (let exponent = 0, value = 1; exponent < 255; exponent++) {
  [POWERS[exponent], LOGARITHMS[value]] = [value, exponent];
  value = (value << 1) ^ (value & 128 ? 0x11d : 0);
}

const power = (exponent) => POWERS[((exponent % 255) + 255) % 255];
const times = (a, b) => (a && b ? power(LOGARITHMS[a] + LOGARITHMS[b]) : 0);
const over = (a, b) => a && power(LOGARITHMS[a] - LOGARITHMS[b]);

// Polynomials list their lowest power first.
const valueAt = (polynomial, x) => polynomial.reduceRight((sum, term) => times(sum, x) ^ term, 0);
const productTerm = (a, b, degree) => a.reduce((sum, term, index) => sum ^ times(term, b[degree - index]), 0);
const syndromesOf = (word, count) => Array.from({ length: count }, (_, index) => valueAt(word, power(index)));

// Berlekamp–Massey: the polynomial whose roots mark the errors, and how many there are.
function locatorOf(syndromes) {
  let [locator, earlier, errors, earlierMiss] = [[1], [1], 0, 1];
  syndromes.forEach((_, step) => {
    earlier = [0, ...earlier];
    const miss = productTerm(locator, syndromes, step);
    if (!miss) return;
    const length = Math.max(locator.length, earlier.length);
    const next = Array.from({ length }, (_, index) => locator[index] ^ times(over(miss, earlierMiss), earlier[index]));
    if (2 * errors <= step) [earlier, earlierMiss, errors] = [locator, miss, step + 1 - errors];
    locator = next;
  });
  return { locator, errors };
}

// The block's data with its errors mended, or null if there are too many.
export function corrected(block, checkBytes) {
  const word = [...block].reverse();
  const syndromes = syndromesOf(word, checkBytes);
  const { locator, errors } = locatorOf(syndromes);
  const places = [...word.keys()].filter((place) => valueAt(locator, power(-place)) === 0);
  if (places.length !== errors || 2 * errors > checkBytes) return null;
  // Forney's formula gives the size of each error.
  const evaluator = syndromes.map((_, degree) => productTerm(locator, syndromes, degree));
  const derivative = locator.slice(1).map((term, index) => (index % 2 ? 0 : term));
  for (const place of places) {
    word[place] ^= times(power(place), over(valueAt(evaluator, power(-place)), valueAt(derivative, power(-place))));
  }
  return syndromesOf(word, checkBytes).some(Boolean) ? null : word.slice(checkBytes).reverse();
}
