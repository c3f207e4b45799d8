// These hooks read from the exchange and act on it.
import { useEffect, useRef, useState } from "preact/hooks";
import { request } from "../exchange.js";

const changes = new EventTarget();

/** Have every `usePolled` read again now. */
export const refresh = () => changes.dispatchEvent(new Event("change"));

/** Reads a route into `{data, error}` every `seconds`, or once for 0, and after each change. */
export function usePolled(path, seconds = 2) {
  const [state, setState] = useState({});
  useEffect(() => {
    if (!path) return;
    let timer, isOver, isReading, isStale;
    const read = async () => {
      isStale = isReading;
      if (isReading) return;
      isReading = true;
      clearTimeout(timer);
      const found = await request("GET", path).then(
        (data) => ({ data }),
        (error) => ({ error }),
      );
      isReading = false;
      if (isOver) return;
      setState((old) => ({ path, data: old.path === path ? old.data : undefined, ...found }));
      if (isStale) read();
      else if (seconds || found.error?.reason === "unavailable")
        timer = setTimeout(read, (seconds || 2) * 1000);
    };
    read();
    changes.addEventListener("change", read);
    return () => {
      isOver = true;
      clearTimeout(timer);
      changes.removeEventListener("change", read);
    };
  }, [path]);
  return state.path === path ? state : {};
}

/** `run(work)` keeps `{isPending, done, error}`, and ignores a second call while one is pending. */
export function useAction() {
  const [state, setState] = useState({});
  const isBusy = useRef(false);
  const run = async (work) => {
    if (isBusy.current) return;
    isBusy.current = true;
    setState({ isPending: true });
    try {
      setState({ done: await work() });
    } catch (error) {
      setState({ error });
    }
    isBusy.current = false;
    refresh();
  };
  return [state, run];
}

export function submitted(handle) {
  return (event) => {
    event.preventDefault();
    handle(Object.fromEntries(new FormData(event.target, event.submitter)));
  };
}
