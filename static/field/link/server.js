// Asking the server. Only a reply in its own words counts: a proxy's or a hotspot's page is as good as no link.

export class Unreachable extends Error {}

export class Refusal extends Error {
  constructor(status, cause) {
    super(cause);
    this.status = status;
  }
}

const PATIENCE_MILLISECONDS = 30_000;
const SLOWEST_BYTES_A_MILLISECOND = 2;

let csrf = "";

async function exchange(address, { method = "GET", body }, read) {
  const giveUp = new AbortController();
  const size = body?.byteLength ?? body?.length ?? 0;
  const timer = setTimeout(() => giveUp.abort(), PATIENCE_MILLISECONDS + size / SLOWEST_BYTES_A_MILLISECOND);
  const type = typeof body === "string" ? "application/json" : "image/jpeg";
  const headers = body ? { "X-CSRFToken": csrf, "Content-Type": type } : {};
  try {
    const options = { method, body, headers, signal: giveUp.signal, cache: "no-store", redirect: "error" };
    return await read(await fetch(address, options));
  } catch (error) {
    throw error instanceof Refusal ? error : new Unreachable();
  } finally {
    clearTimeout(timer);
  }
}

function ask(path, options, isExpected) {
  return exchange(`/field/sync/${path}`, options, async (response) => {
    if (response.status === 413) throw new Refusal(413, "It is larger than the server, or its proxy, accepts.");
    if (response.status === 500) throw new Refusal(500, "The server had an error. Tell your administrator.");
    const reply = await response.json();
    if (response.status < 500 && typeof reply.error === "string") throw new Refusal(response.status, reply.error);
    if (!response.ok || !isExpected(reply)) throw new Unreachable();
    return reply;
  });
}

export async function getSession() {
  const session = await ask("", {}, (reply) => reply.person);
  csrf = session.csrf;
  return session;
}

export const getPack = (site) => ask(`${site}/`, {}, (reply) => reply.code === site);

export function sendRecord(submission) {
  const options = { method: "POST", body: JSON.stringify(submission) };
  return ask(`${submission.site}/records/`, options, (reply) => reply.id === submission.id);
}

export function sendPhoto(site, id, bytes) {
  return ask(`${site}/photos/${id}/`, { method: "PUT", body: bytes }, (reply) => reply.id === id);
}

export const photoAddress = (site, id) => `/sites/${site}/photos/${id}/`;

// Null if the server has lost the file, which must not keep a site from being taken offline.
export function getThumbnail(site, id) {
  const read = (response) => (response.headers.get("Content-Type") === "image/jpeg" ? response.arrayBuffer() : null);
  return exchange(`${photoAddress(site, id)}thumbnail/`, {}, read);
}

export const signInAddress = () => `/sign-in/?next=${encodeURIComponent(location.pathname + location.hash)}`;
