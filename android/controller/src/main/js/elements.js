// Finds a web page's elements and acts on them, for links and for the crawl. It ships in apps, so
// it is short, is ES2015, and leaves nothing in the page. The build drops comments, and the spaces
// around punctuation, even in strings.
(() => {
  const style = (e) => getComputedStyle(e);
  const box = (e) => e.getBoundingClientRect();
  const up = (e) => e.assignedSlot || e.parentElement || e.parentNode.host;
  const holds = (outer, e) => e && (e === outer || holds(outer, up(e)));

  const all = [];
  const collect = (root) =>
    Array.from(root.querySelectorAll('*'), (e) => all.push(e) && e.shadowRoot && collect(e.shadowRoot));
  collect(document);

  // Under a dialog's backdrop, or a page that was laid over its own.
  const covered = (e, x, y) => {
    for (let a = document.elementFromPoint(x, y); a && !holds(a, e) && !holds(e, a); a = up(a)) {
      const b = box(a);
      if (/fixed|absolute/.test(style(a).position) && 2 * b.width * b.height > innerWidth * innerHeight) {
        return true;
      }
    }
  };

  const shown = (e) => {
    const b = box(e);
    if (!b.width || !b.height || style(e).visibility != 'visible') return false;
    let near = b.right > 1 && b.left < innerWidth - 1;
    for (let a = e; a; a = up(a)) {
      const s = style(a);
      const folded = s.overflowY == 'hidden' && !box(a).height && !a.contains(document.body);
      if (s.opacity == '0' || folded) return false;
      near = near || (/auto|scroll/.test(s.overflowX) && a.scrollWidth > a.clientWidth);
    }
    const y = b.top + b.height / 2;
    return near && !covered(e, b.left + b.width / 2, y > 0 && y < innerHeight ? y : innerHeight / 2);
  };

  const label = (e) => {
    const get = (name) => e.getAttribute(name);
    const caption = e.labels && e.labels[0];
    const text =
      (e.innerText || '').trim() ||
      (/submit|button/.test(e.type) && e.value) ||
      get('aria-label') ||
      (caption && caption.innerText.trim()) ||
      get('placeholder') ||
      e.title ||
      (e.querySelector('img') || e).alt;
    return Array.from((text || '').split('\n')[0]).slice(0, 100).join('').trim();
  };

  // What names it in every language. Frameworks number the ids that they make up.
  const key = (e) =>
    (/^\D+$/.test(e.getAttribute('id') || '') && e.id) ||
    e.getAttribute('name') ||
    (/^(?!#$|javascript:)./.test(e.getAttribute('href') || '') && e.getAttribute('href')) ||
    (!label(e) && (/\b(ion|fa|icon|mdi)-[a-z-]+/.exec(e.outerHTML) || [])[0]) ||
    '';

  // The nearest of three or more siblings that are alike.
  const row = (e) => {
    for (let n = 0; n < 5 && e.parentElement; n++, e = e.parentElement) {
      const alike = (a) => a.localName == e.localName && a.classList[0] == e.classList[0];
      if (e.localName == 'li' || Array.from(e.parentElement.children).filter(alike)[2]) return e;
    }
  };

  const find = (t) =>
    all.filter(
      (e) =>
        'html:' + e.localName == t.class &&
        (!t.id || key(e) == t.id) &&
        (t.text ? label(e) == t.text : t.id || (t.list ? row(e) : !label(e))) &&
        (!t.row || (row(e) && label(row(e)) == t.row[0])) &&
        shown(e)
    );

  const fire = (e, Kind, type, init, more) =>
    e.dispatchEvent(
      Object.assign(new Kind(type, Object.assign({ bubbles: true, cancelable: true, composed: true }, init)), more)
    );

  // As a finger does: many toolkits act on the touch, and ignore a click that comes alone.
  const tap = (e) => {
    e.scrollIntoView({ block: 'nearest', behavior: 'instant' });
    const b = box(e);
    const at = { clientX: b.left + b.width / 2, clientY: b.top + b.height / 2, view: window, detail: 1 };
    const hit = document.elementFromPoint(at.clientX, at.clientY);
    e = holds(e, hit) ? hit : e;
    e = (e.shadowRoot && e.shadowRoot.querySelector('a,button')) || e;
    const touch = [Object.assign({ identifier: 1, target: e, pageX: at.clientX, pageY: at.clientY }, at)];
    const send = (type, touches) =>
      fire(e, MouseEvent, type, at, touches && { touches, targetTouches: touches, changedTouches: touch });
    send('pointerdown');
    const passes = send('touchstart', touch);
    send('pointerup');
    if (send('touchend', []) && passes) ['mousedown', 'mouseup', 'click'].forEach((type) => send(type));
  };

  const type = (e, step) => {
    e.focus();
    // React replaces the element's own setter.
    Reflect.set(Object.getPrototypeOf(e), 'value', step.text, e);
    ['input', 'change'].forEach((name) => fire(e, Event, name));
    const press = (name) => fire(e, KeyboardEvent, name, { key: 'Enter', keyCode: 13 });
    if (step.submit && ['keydown', 'keypress', 'keyup'].every(press) && e.form) e.form.requestSubmit();
  };

  const place = (url) => url.replace(/\?[^#]*/, '').replace(/#$/, '');

  // A PIN may be asked for without any field.
  const hasKeypad = () =>
    new Set(all.filter((e) => !e.children[0] && /^\s*\d\s*$/.test(e.textContent) && shown(e)).map(label)).size > 9;

  // Says how the page stands for a step and, with `acts`, takes the step.
  const run = (step, acts) => {
    const on = (step.on || {}).web || {};
    const marks = on.marks || [];
    const to = step.url && new URL(step.url);
    const e = step.target && find(step.target)[step.target.nth || 0];
    const found = to ? to.protocol == location.protocol && to.host == location.host : !!e && !e.disabled;
    if (acts && found) {
      if (step.routed) {
        history.pushState(null, '', to);
        fire(window, PopStateEvent, 'popstate');
      } else if (to) location.assign(to);
      else (step.do == 'type' ? type : tap)(e, step);
      return;
    }
    const present = marks.filter((mark) => find(mark)[0]);
    const isNamed = (mark) => !mark.list;
    return {
      found,
      password: all.some((a) => a.type == 'password' && shown(a)),
      matches:
        (!on.url || place(on.url) == place(location.href)) &&
        2 * present.length >= marks.length &&
        // Any screen may have rows.
        (on.heading ? !!find(on.heading)[0] : present.some(isNamed) || !marks.some(isNamed)) &&
        (!!on.keypad || !hasKeypad()),
      digest: Array.from(location.href + document.body.innerText).reduce((sum, c) => (sum * 31 + c.charCodeAt(0)) | 0, 0),
    };
  };

  return { all, up, holds, shown, label, key, row, find, hasKeypad, run };
})()
