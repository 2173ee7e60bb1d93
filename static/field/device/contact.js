// What the device learnt when it last reached the server: who is signed in, their sites, and the time.

import { held, put } from "./store.js";

export const contact = () => held.facts.get("contact");
export const person = () => contact()?.person;

// Django gives this cookie a new value at every sign-in.
const signInMark = () => document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1];

export function noteContact({ person, may_record, sites, now }) {
  const deviceTime = Date.now();
  put("facts", { id: "contact", person, may_record, sites, serverTime: now, deviceTime, signIn: signInMark() });
}

// Whether the person at the device may no longer be the one whom it remembers.
export const signedInSince = () => Boolean(contact()?.signIn && signInMark() && contact().signIn !== signInMark());
