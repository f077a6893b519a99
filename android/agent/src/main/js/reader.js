// Reads a web page for the crawl: its texts, and its controls with a selector each. It is given
// what the controller's elements.js returns. The build drops comments, and the spaces around
// punctuation, even in strings.
((elements) => {
  const { all, up, holds, label, key, row, find } = elements;
  const MAX_CONTROLS = 500;
  const MAX_MARKS = 8;
  const FIELDS = 'textarea,input:not([type=hidden]):not([type=file]):not([type=range]):not([type=color])';
  const TOGGLES = '[type=checkbox],[type=radio],[role=checkbox],[role=switch],[role=radio]';
  const BUTTONS = 'button,summary,[type=submit],[type=button],[type=image],[role=button],ion-button,.button,.btn';
  const TABS = '[role=tab],ion-tab-button,.tab-item,.tab-button,.tab-link,[data-role=navbar]>ul>li>a';
  const TAPPED = '[role=link],[role=menuitem],[ng-click],[data-ng-click],[on-tap],[ui-sref],[routerlink],[tappable]';
  const BARS = 'header,[role=banner],ion-header,ion-header-bar,.bar-header,.navbar,[data-role=header]';
  const FRAME = 'nav,footer,aside,[role=navigation],[role=contentinfo],[role=tablist],[data-role=footer]';
  const DIALOGS = 'dialog,[role=dialog],[role=alertdialog],.popup-container,.action-sheet,.ui-popup-active,.modal.in';
  const SPINNERS = 'ion-spinner,progress:not([value]),[role=progressbar]:not([aria-valuenow]),.spinner,.ui-loader';
  const SELECTED = '[aria-selected=true],[aria-current],.active,.tab-item-active,.tab-selected,.ui-btn-active';

  const remembered = (test) => {
    const answers = new Map();
    return (e) => (answers.has(e) ? answers : answers.set(e, test(e))).get(e);
  };
  const style = remembered((e) => getComputedStyle(e));
  const box = (e) => e.getBoundingClientRect();
  const shown = remembered((e) => (!e.checkVisibility || e.checkVisibility()) && elements.shown(e));
  const around = (e, test) => e && (test(e) ? e : around(up(e), test));
  const within = (e, css) => around(e, (a) => a.matches(css));
  const names = (e) => [e.localName, e.getAttribute('id'), e.getAttribute('class'), e.getAttribute('aria-label')].join();
  const share = (e) => (box(e).width * box(e).height) / (innerWidth * innerHeight);
  const body = document.body || document.documentElement;

  const isDrawer = (e) => {
    if (!/menu|drawer|side-?(nav|bar)|panel|^nav,|^aside,/i.test(names(e))) return false;
    const b = box(e);
    const isStrip = b.height > 0.8 * innerHeight && b.width > 0.5 * innerWidth && b.width < 0.97 * innerWidth;
    const isAtEdge = Math.abs(b.left) < 2 || Math.abs(b.right - innerWidth) < 2;
    return isStrip && isAtEdge && /fixed|absolute/.test(style(e).position) && shown(e);
  };
  const dialog = all.filter((e) => e.matches(DIALOGS) && shown(e) && label(e)).pop();
  const drawer = !dialog && all.find(isDrawer);
  const front = dialog || drawer || body;

  const bar = remembered((e) => {
    const found = within(e, BARS);
    return found && !within(found, 'main,article') && box(found).height < innerHeight / 4 && found;
  });

  // No public API lists listeners. Frameworks keep theirs on the element, and the simulator tells.
  const listens = remembered(
    (e) =>
      e !== body &&
      (e.onclick ||
        (window.__droidlink && window.__droidlink.listens(e)) ||
        Object.keys((window.jQuery && window.jQuery._data && window.jQuery._data(e, 'events')) || {}).some((type) =>
          /click|tap|touchend/.test(type)
        ) ||
        Object.keys(e).some(
          (name) =>
            name.startsWith('__zone_symbol__click') ||
            (/^__react(Props|EventHandlers)/.test(name) && e[name].onClick)
        ))
  );
  const isPlainControl = (e) => e.matches(['a[href]', FIELDS, TOGGLES, BUTTONS, TABS].join());
  const seemsTappable = (e) =>
    !e.matches('label,select,option,form') &&
    (e.matches(TAPPED) ||
      listens(e) ||
      (e.localName == 'li' && listens(up(e))) ||
      (style(e).cursor == 'pointer' && style(up(e)).cursor != 'pointer')) &&
    share(e) < 0.5;

  // Of nested candidates the outermost link or button counts, or else the innermost.
  const candidates = new Set(all.filter((e) => e !== front && holds(front, e) && (isPlainControl(e) || seemsTappable(e))));
  for (const e of Array.from(candidates)) {
    const outer = around(up(e), (a) => candidates.has(a));
    if (!outer) continue;
    const isPart = outer.matches('a[href],' + BUTTONS + ',' + TABS) && !e.matches(FIELDS);
    if (isPart || (!isPlainControl(e) && outer.matches(TAPPED) && !e.matches(TAPPED))) candidates.delete(e);
    else if (label(outer) == label(e) || outer.children.length > 2) candidates.delete(outer);
  }

  const anchor = (hash) => {
    const name = hash.slice(1);
    const e = name && (document.getElementById(name) || document.getElementsByName(name)[0]);
    // Some toolkits route to an element that is the whole page.
    return e && e.getClientRects().length && 2 * (e.innerText || '').length <= body.innerText.length && e;
  };
  const staysInApp = (e) => {
    if (!e.matches('a[href]') || !e.protocol) return true;
    if (e.hasAttribute('download') || /^(mailto|tel|sms|geo|market|intent):/.test(e.protocol)) return false;
    if (/^(https?|file):/.test(e.protocol) && (e.protocol != location.protocol || e.host != location.host)) return false;
    const isJump = e.href.split('#')[0] == location.href.split('#')[0] && anchor(e.hash);
    return !isJump || e.matches(TABS);
  };

  const inputKind = (e) => {
    const kinds = { password: 'password', search: 'search', email: 'email', tel: 'phone', url: 'uri', number: 'number', date: 'date' };
    if (e.localName == 'textarea') return 'multi_line';
    return kinds[e.type] || (/search/i.test(names(e) + label(e)) ? 'search' : 'text');
  };
  const roleOf = remembered((e) => {
    if (e.matches(TOGGLES)) return 'toggle';
    if (e.matches(FIELDS) && !e.matches(BUTTONS)) return 'input';
    const looks = names(e) + key(e);
    const isBack = /(^|[^a-z])back([^a-z]|$)/i.test(looks) || /^(back|[<\u2039\u2190])$/i.test(label(e));
    if (e.matches('[data-rel=back]') || (isBack && bar(e))) return 'up';
    if (e.matches(TABS)) return 'tab';
    if (bar(e)) return /menu|navicon|burger|bars|toggle/i.test(looks) || e.matches('[menu-toggle]') ? 'opener' : 'menu_item';
    if (drawer || within(e, FRAME)) return 'menu_item';
    return row(e) && !(e.matches(BUTTONS) && (row(e) === e || label(row(e)) != label(e)) && find(selectorOf(e, false)).length < 2) ? 'row' : 'button';
  });

  // From the most lasting parts, adding others only until one element is left.
  function selectorOf(e, isRow) {
    const target = { class: 'html:' + e.localName };
    const text = label(e);
    if (key(e) && !(isRow && text)) target.id = key(e);
    if (text && (!target.id || find(target).length > 1)) target.text = text;
    if (isRow) {
      target.list = '*';
      const name = label(row(e));
      if (name && (name == text || find(target).length > 1)) target.row = [name];
    }
    const nth = find(target).indexOf(e);
    return nth ? Object.assign(target, { nth }) : target;
  }

  const usable = Array.from(candidates).filter((e) => shown(e) && staysInApp(e)).slice(0, MAX_CONTROLS);
  const controls = usable.map((e) => {
    const role = roleOf(e);
    const target = selectorOf(e, role == 'row');
    const selected = role == 'tab' ? e.matches(SELECTED) : !!e.checked;
    const control = { action: { do: 'tap', target }, role, label: label(e), selected };
    if (role != 'input') return control;
    control.action = { do: 'type', target, text: e.type == 'password' ? '' : e.value };
    return Object.assign(control, { input: inputKind(e) });
  });

  // Marks are published, and a number, an address or a query may be the user's own.
  const lasts = (target) => !target.nth && !/[\d@?]/.test([target.id, target.text].join());
  const targets = (roles) => controls.filter((it) => roles.test(it.role)).map((it) => it.action.target);
  // Rows may be data, so any will do. A gate may share the frame, so that counts only on its own.
  const anyRow = targets(/row/).slice(0, 1).map((it) => ({ class: it.class, list: it.list }));
  const content = anyRow.concat(targets(/button|input|toggle/).filter(lasts));
  const marks = (content.length ? content : targets(/tab|menu_item|opener/).filter(lasts)).slice(0, MAX_MARKS);
  const named = (e) => ({ class: 'html:' + e.localName, text: label(e) });
  const headings = marks.every((it) => it.list) ? all.filter((e) => e.matches('h1,h2,h3') && holds(front, e) && shown(e)) : [];
  const heading = headings.map(named).find((it) => it.text && lasts(it));

  const main = front === body && all.find((e) => e.matches('main,[role=main]') && shown(e));
  const isBlock = (e) => !/^(inline|contents)$/.test(style(e).display) || (candidates.has(e) && e.matches(BUTTONS));
  const textRole = (block, control) => {
    const role = control && roleOf(control);
    if (role == 'tab') return control.matches(SELECTED) ? 'selected_tab' : 'tab';
    // What a Back button says depends on the way to the page.
    if (bar(block)) return control ? 'tab' : 'title';
    return role == 'button' && control.matches(BUTTONS) ? 'button' : 'body';
  };
  const runs = [];
  let current = null;
  const walk = (node) => {
    if (node.nodeType == node.TEXT_NODE) {
      const parent = around(up(node), (a) => style(a).display != 'contents');
      const isBlank = !node.data.trim();
      if (isBlank ? !current : !shown(parent)) return;
      if (!current) runs.push((current = { text: '', parent, block: around(parent, isBlock), node }));
      current.text += node.data;
    } else if (node.nodeType == node.ELEMENT_NODE && style(node).display != 'none') {
      const breaks = node.localName == 'br' || isBlock(node);
      current = breaks ? null : current;
      if (node.matches(FIELDS) && !node.matches(TOGGLES)) {
        const text = node.type == 'password' || !node.value ? label(node) : node.value;
        if (shown(node)) runs.push({ text, parent: node, block: node, role: node.matches(BUTTONS) ? 'button' : 'input' });
      } else if (!node.matches('select,noscript,svg,.material-icons')) {
        const assigned = node.assignedNodes ? node.assignedNodes() : [];
        (assigned.length ? assigned : Array.from((node.shadowRoot || node).childNodes)).forEach(walk);
      }
      current = breaks ? null : current;
    }
  };
  walk(front);

  const rows = new Map();
  const numberOf = (e) => (e ? (rows.has(e) ? rows : rows.set(e, rows.size + 1)).get(e) : 0);
  const texts = runs.map((run) => {
    const text = run.text.replace(/\s+/g, String.fromCharCode(32)).trim();
    const inside = around(run.parent, (a) => candidates.has(a));
    // A link at the start of a paragraph does not make a control of that.
    const control = inside && (holds(inside, run.block) || label(inside) == text) && inside;
    const b = box(run.block);
    const role = run.role || textRole(run.block, control);
    const isRow = !!control && roleOf(control) == 'row';
    return {
      text,
      role,
      size: parseFloat(style(run.parent).fontSize),
      bold: parseInt(style(run.parent).fontWeight, 10) >= 600,
      bounds: [b.left + scrollX, b.top + scrollY, b.right + scrollX, b.bottom + scrollY].map(Math.round),
      in_item: isRow,
      row: numberOf(isRow ? row(control) : within(run.block, 'li')),
      heading: !!within(run.parent, 'h1,h2,h3,h4,h5,h6,[role=heading]'),
      isTitle: role == 'title' || !!within(run.parent, 'h1,h2,h3'),
      aside: front === body && /body|button/.test(role) && !(main && holds(main, run.block)) && !!(main || within(run.block, FRAME)) && !within(run.parent, 'h1'),
    };
  }).filter((it) => it.text);

  // The site's frame is no content, unless the page has nothing else.
  if (texts.some((it) => it.role == 'body' && !it.aside)) {
    texts.filter((it) => it.aside).forEach((it) => (it.role = 'tab'));
  }
  const isWordless = !texts.some((it) => it.role == 'body');
  const pictures = all.filter((e) => isWordless && e.localName == 'img' && e.naturalWidth && share(e) > 0.1 && shown(e));
  const isInControl = (e) => around(e, (a) => candidates.has(a) && roleOf(a) != 'button');
  const isContent = (e) => holds(main || front, e) && !bar(e) && !within(e, FRAME) && !isInControl(e);
  const figures = all.filter((e) => e.localName == 'img' && e.naturalWidth && share(e) > 0.01 && shown(e) && isContent(e));
  const sides = (b) => [b.left, b.top, b.right, b.bottom].map((side) => side / innerWidth);
  return {
    url: location.href.replace(/#$/, ''),
    anchored: !!anchor(location.hash),
    title: front === body && !texts.some((it) => it.isTitle) ? document.title : '',
    layer: dialog ? 'popup' : drawer ? 'drawer' : 'activity',
    password: all.some((e) => e.type == 'password' && elements.shown(e)),
    loading: all.some((e) => e.matches(SPINNERS) && shown(e)),
    pictures: pictures.map((e) => e.currentSrc),
    figures: figures.map((e) => ({ bounds: sides(box(e)), description: e.alt })),
    texts,
    controls: controls.filter((it, i) => !(it.action.target.nth < 0) && !(usable[i].disabled && it.role == 'input')),
    marks,
    heading,
    keypad: elements.hasKeypad(),
  };
})
