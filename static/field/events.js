// How the parts of the app hear of each other.
//   "saving": a write has joined the queue, and "status" follows when it has been tried.
//   "status": saving, sync or installation changed.   "data": what a screen shows has changed under it.

const target = new EventTarget();

export const emit = (name) => target.dispatchEvent(new Event(name));
export const on = (name, listener, options) => target.addEventListener(name, listener, options);
