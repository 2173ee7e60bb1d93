// Numbers as people type them, by the rules of apps/description/scalars.py.

// {value} for a number, {} for a blank, or {error}. "1,5" is 1.5; "1,500" could be two numbers, so it is refused.
export function readNumber(typed, [low, high] = [-1e12, 1e12]) {
  const text = String(typed ?? "")
    .normalize("NFKC")
    .trim()
    .replace("−", "-");
  if (!text) return {};
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text)) {
    return { error: `${text} could be two numbers: write ${text.replace(",", "")} or ${text.replace(",", ".")}.` };
  }
  if (!/^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i.test(text)) return { error: "Type a number, such as 12 or 1.5." };
  const value = Number(text.replace(",", "."));
  return value >= low && value <= high ? { value } : { error: `Type a number from ${low} to ${high}.` };
}

// A half goes to the even neighbour, so that 92.5 reads the same here as on the server's pages.
export const rounded = (value) => (value % 1 === 0.5 ? 2 * Math.round(value / 2) : Math.round(value));
