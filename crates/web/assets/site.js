// Conveniences only: every page can be read without this script.
"use strict";

// From disk, a folder's URL shows a list of files rather than its page.
function pageUrl(href) {
  return location.protocol === "file:" ? href.replace(/^(file:[^#]*\/)(#.*)?$/, "$1index.html$2") : href;
}

for (const anchor of document.links) {
  if (pageUrl(anchor.href) !== anchor.href) anchor.href = pageUrl(anchor.href);
}

// A static host ignores the query of ACTIVITY?HASH, and shows the activity's directory.
const hash = /^\?([0-9a-f]{16})(?:$|[&?=])/.exec(location.search);
if (hash && document.getElementById("activity")) {
  location.replace(pageUrl(new URL(`${hash[1]}/`, location.href).href));
}

// Only Android follows an intent: URL. Its tablets may say that they are Linux desktops.
const openButton = document.getElementById("open");
const mayBeAndroid =
  /Android/.test(navigator.userAgent) || (/Linux/.test(navigator.userAgent) && navigator.maxTouchPoints > 0);
if (openButton && !mayBeAndroid) openButton.href = document.getElementById("store").href;

// One page stands for all the items of a template, and the query says which is meant.
if (openButton?.dataset.intent && mayBeAndroid) {
  openButton.href = openButton.dataset.intent.replace("#", () => `${location.search}#`);
}
