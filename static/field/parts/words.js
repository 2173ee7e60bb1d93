// Dates, counts and addresses, written the same way on every screen.

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

export const KINDS = { inspection: "Inspection", test: "Gate test", repair: "Repair" };
export const NO_STATE = { "not-applicable": "Not applicable", "not-inspected": "Not inspected" };

export function day(iso) {
  const [year, month, date] = iso.split("-").map(Number);
  return `${date} ${MONTHS[month - 1]} ${year}`;
}

export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

export function span(milliseconds) {
  const minutes = Math.round(Math.abs(milliseconds) / 60_000);
  if (minutes < 120) return count(minutes, "minute");
  return minutes < 2880 ? count(Math.round(minutes / 60), "hour") : count(Math.round(minutes / 1440), "day");
}

export const siteAddress = (code, ...rest) => ["#/sites", code, ...rest].join("/");
export const nodeAddress = (site, node) => siteAddress(site.code, "nodes", node.code);
export const draftAddress = ({ site, kind, id }) =>
  kind === "inspection" ? siteAddress(site) : siteAddress(site, kind, id);
