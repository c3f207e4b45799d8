// Prices stay the exchange's own decimal text. They become numbers only to be sorted or drawn.

export const words = (name) => (name ?? "").replaceAll("_", " ");
export const clock = (time) => time.slice(11, 19);
export const preciseClock = (time) =>
  `${clock(time)}.${(time.match(/\.(\d+)/)?.[1] ?? "").padEnd(3, "0").slice(0, 3)}`;
export const decimalsOf = (price) => price.split(".")[1]?.length ?? 0;
export const memberOf = (trader) => trader.split(".")[0];
export const contractOf = (symbol) => symbol.split(/[-:]/)[0];

export function grouped(figure) {
  const [whole, fraction] = String(figure ?? "").split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "");
}

export function counted(count, noun) {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}
