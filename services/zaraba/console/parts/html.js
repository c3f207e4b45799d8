import htm from "htm";
import { h } from "preact";

// Whatever is put into a template becomes text or an attribute's value, never markup.
export const html = htm.bind(h);
