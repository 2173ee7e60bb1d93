// The date and time at a site, by the server's clock as far as the device knows it.

import { contact } from "./contact.js";

const TOLERANCE_MILLISECONDS = 5 * 60_000;

// Add this to the device's clock to get the server's.
const correction = () => (contact() ? contact().serverTime - contact().deviceTime : 0);

export const clockError = () => (Math.abs(correction()) > TOLERANCE_MILLISECONDS ? -correction() : 0);
export const clockWentBack = () => Date.now() < (contact()?.deviceTime ?? 0) - TOLERANCE_MILLISECONDS;

const formats = new Map(); // by time zone, since they are slow to make

function inZone(instant, timeZone) {
  const options = { year: "numeric", month: "2-digit", day: "2-digit", hour: "2-digit", minute: "2-digit" };
  if (!formats.has(timeZone)) {
    formats.set(timeZone, new Intl.DateTimeFormat("en-US", { ...options, hourCycle: "h23", timeZone }));
  }
  const parts = formats.get(timeZone).formatToParts(instant);
  const { year, month, day, hour, minute } = Object.fromEntries(parts.map(({ type, value }) => [type, value]));
  return { date: `${year}-${month}-${day}`, time: `${hour}:${minute}` };
}

function behindUtc(instant, minutes) {
  const iso = new Date(instant - minutes * 60_000).toISOString();
  return { date: iso.slice(0, 10), time: iso.slice(11, 16) };
}

// A site left at UTC has usually not been given its zone, so the device's own applies, unless the server would take
// that date for the future.
function atSite(instant, zone) {
  const [utc, own] = [0, new Date(instant).getTimezoneOffset()].map((minutes) => behindUtc(instant, minutes));
  if (zone === "UTC") return own.date <= utc.date ? own : utc;
  try {
    return inZone(instant, zone);
  } catch {
    return own; // a zone that is newer than the browser
  }
}

// {date, time} now, with what is needed to check them once the server's clock is known again.
export function now(zone) {
  const deviceTime = Date.now();
  const instant = Math.max(deviceTime + correction(), contact()?.serverTime ?? 0);
  return { ...atSite(instant, zone), zone, deviceTime, correction: correction() };
}

// What the date and time of a record should have been, if the clock that gave them has since proved wrong.
export function betterDating({ dated, record }) {
  if (!dated || Math.abs(correction() - dated.correction) <= TOLERANCE_MILLISECONDS) return null;
  const better = atSite(dated.deviceTime + correction(), dated.zone);
  const wrong = ["date", "time"].filter((key) => record[key] === dated[key] && record[key] !== better[key]);
  return wrong.length ? Object.fromEntries(wrong.map((key) => [key, better[key]])) : null;
}
