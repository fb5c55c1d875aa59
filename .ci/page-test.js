// Appended to a page by .ci/outputs. It uses the page as a reader would, and leaves its findings in the title.
"use strict";

const faults = [];
addEventListener("error", (event) => faults.push(event.message));
addEventListener("load", () => {
  const expect = (holds, what) => holds || faults.push(what);
  const shown = () => [...document.querySelectorAll("#tests > tbody:not([hidden]) > tr:first-child button")];
  const type = (text) => Object.assign(document.getElementById("filter"), {value: text}).dispatchEvent(new Event("input"));
  const all = shown().length;

  type("sb+SC");
  expect(shown().length === 1 && all > 1, "the filter leaves one test");
  shown()[0].click();
  const details = shown()[0].closest("tbody").querySelector(".details");
  for (const part of [".columns pre + pre", ".bar.allowed", "table", "svg path", ".replay"]) expect(details.querySelector(part), `it opens with ${part}`);

  type("");
  document.querySelector(".sorters button").click();
  const names = shown().map((button) => button.textContent);
  expect(names.length === all && names.every((name, i) => i === 0 || names[i - 1].localeCompare(name, "en") <= 0), "it sorts by name");

  shown().filter((button) => button.ariaExpanded === "false").forEach((button) => button.click());
  expect(document.querySelector(".bar.forbidden"), "a violation has its bar");
  expect(!document.querySelector("img, parsererror"), "names stay text");
  expect(document.documentElement.scrollWidth <= innerWidth, "the page is no wider than the window");
  document.title = faults.length ? `FAULTS: ${faults}` : "no faults";
});
