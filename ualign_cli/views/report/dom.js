"use strict";
// The data, and helpers that build the page. Names only ever become text nodes, never markup.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const variants = data.variants.map(([id, status, cost, fitness, events, overlaps, cases, moves, message], index) => (
  { index, id, status, cost, fitness, events, overlaps, cases, moves, message, count: cases.length }
));

const STATUS = {
  fitting: ["✓", "Fitting"],
  order_deviation: ["≈", "Order deviation"],
  deviating: ["✗", "Deviating"],
  timeout: ["?", "Timeout"],
  error: ["!", "Error"],
};

function el(tag, attributes = {}, ...children) {
  const isDrawing = tag === "svg" || tag === "path";
  const node = isDrawing ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  for (const child of children.flat()) if (child !== null) node.append(child);
  return node;
}

const whole = (number) => (number === null ? "–" : number.toLocaleString("en-US"));
// Rounded down, so that only a perfect fit shows as 1.
const decimal = (number) => (number === null ? "–" : (Math.floor(number * 1000 + 1e-9) / 1000).toFixed(3));
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const badge = (status) => el("span", { class: `badge ${status}` }, STATUS[status].join(" "));

function sentence(kind, parts) {
  return data.sentences[kind].split(/\{(\d)\}/).map((text, i) => (i % 2 ? parts[text] : text));
}

