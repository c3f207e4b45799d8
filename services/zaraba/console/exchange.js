// Talks to the gateway. The password lives in this module only, never in a cookie or in storage.

const RETRY_MS = 1000;
const REQUEST_MS = 30000;
let login = null;

export class Refusal extends Error {
  constructor(reason, message) {
    super(message);
    this.reason = reason;
  }
}

export async function logIn(trader, password) {
  login = { trader, password };
  return request("GET", "/me");
}

export async function request(method, path, body) {
  const bytes = new TextEncoder().encode(`${login.trader}:${login.password}`);
  let response, answer;
  try {
    response = await fetch(path, {
      method,
      credentials: "omit",
      headers: {
        Authorization: `Basic ${btoa(String.fromCharCode(...bytes))}`,
        "Content-Type": "application/json",
      },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(REQUEST_MS),
    });
    answer = await response.json();
  } catch {
    throw method === "GET"
      ? new Refusal("unavailable", "The exchange cannot be reached.")
      : new Refusal(
          "outcome_unknown",
          "No answer came, so it may or may not have been done. Check before you repeat it.",
        );
  }
  if (!response.ok) throw new Refusal(answer.reason, answer.message);
  return answer;
}

/** Builds a path with its query string, leaving out empty fields. */
export function route(path, query) {
  return `${path}?${new URLSearchParams(given(query))}`;
}

export function given(fields) {
  return Object.fromEntries(
    Object.entries(fields).filter(([, value]) => value !== "" && value != null),
  );
}

/** Keeps a stream open until the returned function is called. A new one starts with `welcome`. */
export function stream(selection, onMessage) {
  let socket, timer;
  const connect = () => {
    socket = new WebSocket(`${location.origin.replace("http", "ws")}/stream`);
    socket.onopen = () => {
      socket.send(JSON.stringify({ op: "login", ...login }));
      if (selection) socket.send(JSON.stringify({ op: "subscribe", ...selection }));
    };
    socket.onmessage = (event) => onMessage(JSON.parse(event.data));
    socket.onclose = (event) => {
      onMessage({ type: "closed", reason: event.reason });
      timer = setTimeout(connect, RETRY_MS);
    };
  };
  connect();
  return () => {
    clearTimeout(timer);
    socket.onclose = socket.onmessage = null;
    socket.close();
  };
}
