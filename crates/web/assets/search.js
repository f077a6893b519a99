// Searches the index that search_index.rs writes.

const RESULTS_AT_A_TIME = 20;
const MAX_TERMS = 64;
const MAX_TERM_LENGTH = 32;
// Bounds what a very short prefix may load.
const MAX_SHARDS_PER_TERM = 8;
const UNSPACED = /[\u0e00-\u109f\u1780-\u17ff\u3000-\u9fff\uac00-\ud7af\uf900-\ufaff\u{20000}-\u{3ffff}]/u;
const OPTIONAL = /[\u0300-\u036f\u00ad\u200c\u200d\ufe00-\ufe0f\u0640\u06e5\u06e6]|(?=\p{M})[\u0591-\u08ff]/gu;
const ALIKE = { "ς": "σ", "ı": "i", "\u0671": "\u0627", "\u0649": "\u064a", "\u06cc": "\u064a" };

// The twin of `terms` in the repository crate.
function terms(text) {
  const plain = text.normalize("NFKD").toLowerCase().replace(OPTIONAL, "");
  const folded = Array.from(plain, (c) => ALIKE[c] ?? c).join("").normalize("NFC");
  const found = [];
  let word = [];
  let neighbour = "";
  for (const c of `${folded} `) {
    const inTerm = /[\p{Alphabetic}\p{N}\p{M}]/u.test(c);
    const unspaced = inTerm && UNSPACED.test(c);
    if (inTerm && !unspaced) {
      word.push(c);
    } else if (word.length) {
      found.push(word.slice(0, MAX_TERM_LENGTH).join(""));
      word = [];
    }
    if (unspaced && neighbour) found.push(neighbour + c);
    if (unspaced) found.push(c);
    neighbour = unspaced ? c : "";
  }
  return found;
}

function loadPart(index, name) {
  return loadData(`site-search/${name}.js?${index.version}`);
}

// The score of each page that has the term or, for a prefix, a term that starts with it.
async function scoresOf(index, term, isPrefix) {
  const shards = [];
  const first = index.lastTerms.findIndex((last) => last >= term);
  for (let shard = first; shard >= 0 && shard < index.lastTerms.length; shard++) {
    shards.push(loadPart(index, `terms-${shard}`));
    if (!isPrefix || !index.lastTerms[shard].startsWith(term) || shards.length === MAX_SHARDS_PER_TERM) break;
  }
  const weights = new Map();
  for (const [candidate, postings] of (await Promise.all(shards)).flat()) {
    if (candidate !== term && !(isPrefix && candidate.startsWith(term))) continue;
    let page = 0;
    for (const posting of postings) {
      page += Math.floor(posting / index.weights);
      const weight = (posting % index.weights) * (candidate === term ? 1 : 0.5);
      weights.set(page, Math.max(weight, weights.get(page) ?? 0));
    }
  }
  const rarity = Math.log(1 + index.pages / weights.size);
  return new Map(Array.from(weights, ([page, weight]) => [page, weight * rarity]));
}

// The pages that have every term, the best first.
async function find(index, wanted) {
  const scores = await Promise.all(wanted.map((term, at) => scoresOf(index, term, at === wanted.length - 1)));
  const pages = [...scores[0].keys()].filter((page) => scores.every((of) => of.has(page)));
  const totals = new Map(pages.map((page) => [page, scores.reduce((sum, of) => sum + of.get(page), 0)]));
  return pages.sort((a, b) => totals.get(b) - totals.get(a) || a - b);
}

async function resultRow(index, page) {
  const cards = await loadPart(index, `cards-${Math.floor(page / index.cardsPerFile)}`);
  const [path, title, summary] = cards[page % index.cardsPerFile];
  const href = pageUrl(new URL(`./${path}`, location.href).href);
  const texts = [element("b", { dir: "auto" }, title), element("span", { dir: "auto" }, summary)];
  return element("li", {}, element("a", { href, className: "tile" }, element("div", {}, ...texts)));
}

function startSearch() {
  const field = document.querySelector("input[name=q]");
  const [outcome, results, more] = ["outcome", "results", "more"].map((id) => document.getElementById(id));
  // Only the latest request may show its results.
  let latest = 0;
  let shown = RESULTS_AT_A_TIME;

  function found(number) {
    const { one, many, thousands } = outcome.dataset;
    return (number === 1 ? one : many).replace("{number}", number.toLocaleString("en").replaceAll(",", thousands));
  }

  async function show() {
    const request = ++latest;
    const wanted = terms(field.value).slice(0, MAX_TERMS);
    try {
      const index = await loadData("site-search/index.js");
      const pages = wanted.length ? await find(index, wanted) : [];
      const rows = await Promise.all(pages.slice(0, shown).map((page) => resultRow(index, page)));
      if (request !== latest) return;
      results.replaceChildren(...rows);
      outcome.textContent = field.value.trim() ? found(pages.length) : "";
      more.hidden = pages.length <= shown;
    } catch {
      if (request === latest) outcome.textContent = outcome.dataset.failed;
    }
  }

  field.value = new URLSearchParams(location.search).get("q") ?? "";
  field.addEventListener("input", () => {
    shown = RESULTS_AT_A_TIME;
    show();
  });
  // Back from a result then returns to the same query.
  field.addEventListener("change", () => history.replaceState(null, "", `?${new URLSearchParams({ q: field.value })}`));
  more.addEventListener("click", () => {
    shown += RESULTS_AT_A_TIME;
    show();
  });
  if (!field.value) field.focus();
  show();
}

startSearch();
