// What the site's search and the report share.
"use strict";

const loadedData = new Map();

// Data comes as scripts, because a page opened from disk may not fetch JSON.
function loadData(url) {
  if (!loadedData.has(url)) {
    const loading = new Promise((resolve, reject) => {
      const script = Object.assign(document.createElement("script"), { src: url });
      script.onload = () => resolve(script.data);
      script.onerror = () => {
        loadedData.delete(url);
        reject(new Error(`cannot load ${url}`));
      };
      document.head.append(script);
    });
    loadedData.set(url, loading);
  }
  return loadedData.get(url);
}

// Strings among the children become text, never markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child));
  return made;
}

function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

