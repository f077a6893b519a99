// Runs before a page's own scripts. It puts the page on the app's clock, gives it the app's
// JavaScript interfaces, and tells when it has come to rest. The other sides are PageClock.java and
// Bridge.java.
(() => {
  if (window !== top) return;
  const real = {
    prompt: prompt.bind(window),
    setTimeout: setTimeout.bind(window),
    frame: requestAnimationFrame.bind(window),
    listen: EventTarget.prototype.addEventListener,
    Date,
    Promise,
    parse: JSON.parse,
    stringify: JSON.stringify,
  };
  const channel = new MessageChannel();

  // A prompt is the one call that waits for its answer, whatever the page's security policy.
  const ask = (request) => real.parse(real.prompt('droidlink:bridge', real.stringify(request))) ?? {};
  const start = ask({ start: true });
  if (!start.now) return;

  const wrap = (owner, name, after) => {
    owner[name] = new Proxy(owner[name], {
      apply(method, self, args) {
        const result = Reflect.apply(method, self, args);
        after(result, self, args);
        return result;
      },
    });
  };
  const once = (target, types, listener) => {
    let isDone = false;
    const first = () => {
      if (!isDone) listener();
      isDone = true;
    };
    types.forEach((type) => real.listen.call(target, type, first));
    return first;
  };

  // The clock. It stands at `now`, and may run timers up to `limit`.
  const FIRST_FRAME = 16;
  const SLOWEST_FRAME = 250;
  const MAX_INSTANT_TIMERS = 100;
  const timers = new Map();
  let now = start.now;
  let limit = now;
  let lastId = 0;
  let instantTimers = 0;
  let isRunning = false;

  // Each reading moves the clock, so that a loop which watches it comes to an end.
  const read = () => (now += 0.001);
  const earliest = () => {
    let first;
    for (const timer of timers.values()) first = !first || timer.due < first.due ? timer : first;
    return first;
  };
  const runDue = () => {
    if (isRunning) return;
    isRunning = earliest()?.due <= limit;
    if (isRunning) channel.port2.postMessage(0);
    else now = Math.max(now, limit);
  };
  const schedule = (timer, delay) => {
    const least = delay < 1 && ++instantTimers > MAX_INSTANT_TIMERS ? 4 : 0;
    const wait = Math.max(delay, least);
    timer.due = wait < 1 ? Math.min(now, limit) : now + wait;
    timers.set(timer.id, timer);
    if (timer.due <= limit) runDue();
    return timer.id;
  };
  const guarded = (work, args) => {
    try {
      if (typeof work == 'function') work.apply(window, args);
      else window.eval(String(work));
    } catch (error) {
      reportError(error);
    }
  };
  channel.port1.onmessage = () => {
    const timer = earliest();
    if (timer?.due <= limit) {
      now = Math.max(now, timer.due);
      if (timer.period) timer.due = now + timer.period;
      else timers.delete(timer.id);
      guarded(timer.work, timer.args);
    }
    // The next message comes after this timer's promises, which may set more.
    isRunning = earliest()?.due <= limit || timer?.due <= limit;
    if (isRunning) channel.port2.postMessage(0);
    else runDue();
  };
  const tell = (time) => {
    if (time > limit) instantTimers = 0;
    limit = Math.max(limit, time);
    runDue();
  };

  const cancel = (id) => void timers.delete(Number(id));
  window.setTimeout = (work, delay, ...args) => schedule({ id: ++lastId, work, args }, delay | 0);
  window.setInterval = (work, delay, ...args) => {
    const period = Math.max(delay | 0, 4);
    return schedule({ id: ++lastId, work, args, period }, period);
  };
  window.requestIdleCallback = (work) =>
    schedule({ id: ++lastId, work, args: [{ didTimeout: false, timeRemaining: () => 50 }] }, 1);
  window.clearTimeout = window.clearInterval = window.cancelIdleCallback = cancel;

  // Frames that follow one another come ever more slowly, as the app's own do.
  let frameWork = new Map();
  let frameInterval = FIRST_FRAME;
  let isInFrame = false;
  let hasFrame = false;
  const drawFrame = () => {
    const due = frameWork;
    [frameWork, hasFrame, isInFrame] = [new Map(), false, true];
    due.forEach((work) => guarded(work, [performance.now()]));
    isInFrame = false;
  };
  window.requestAnimationFrame = window.webkitRequestAnimationFrame = (work) => {
    if (!hasFrame) {
      frameInterval = isInFrame ? Math.min(frameInterval * 1.2, SLOWEST_FRAME) : FIRST_FRAME;
      schedule({ id: ++lastId, work: drawFrame }, frameInterval);
      hasFrame = true;
    }
    frameWork.set(++lastId, work);
    return lastId;
  };
  window.cancelAnimationFrame = window.webkitCancelAnimationFrame = (id) => void frameWork.delete(id);

  performance.now = () => read() - start.now;
  real.Date.now = () => Math.floor(read());
  window.Date = real.Date.prototype.constructor = new Proxy(real.Date, {
    apply: () => String(new real.Date(read())),
    construct: (type, args, target) => Reflect.construct(type, args.length ? args : [read()], target),
  });

  // Work that goes on in real time, and that no request or timer tells of.
  let pending = 0;
  let hasStored = false;
  const expect = (target, types) => {
    pending++;
    real.setTimeout(once(target, types, () => pending--), target === window ? 300 : 3000);
  };
  wrap(IDBFactory.prototype, 'open', (request) => expect(request, ['success', 'error', 'blocked']));
  wrap(IDBDatabase.prototype, 'transaction', (it) => expect(it, ['complete', 'abort']));
  for (const name of ['add', 'put', 'delete', 'clear']) wrap(IDBObjectStore.prototype, name, () => (hasStored = true));
  for (const name of ['back', 'forward', 'go']) wrap(History.prototype, name, () => expect(window, ['popstate']));
  for (const name of ['readAsText', 'readAsDataURL', 'readAsArrayBuffer']) {
    wrap(FileReader.prototype, name, (_, reader) => expect(reader, ['loadend']));
  }

  let hasChanged = true;
  let watchesLayout = false;
  const roots = [document];
  const observer = new MutationObserver(() => (hasChanged = true));
  const observe = (root) => observer.observe(root, { subtree: true, childList: true, attributes: true, characterData: true });
  observe(document);
  wrap(Element.prototype, 'attachShadow', (root) => roots.push(root) && observe(root));
  for (const type of [IntersectionObserver, ResizeObserver]) wrap(type.prototype, 'observe', () => (watchesLayout = true));

  // Animations end at once, and endless ones stand still.
  const endAnimations = () => {
    const shown = roots.filter((root) => root.isConnected);
    const running = shown.flatMap((root) => root.getAnimations()).filter((it) => it.playState == 'running');
    for (const animation of running) {
      const ends = Number.isFinite(animation.effect?.getComputedTiming().endTime) && animation.playbackRate;
      if (ends) animation.finish();
      else animation.pause();
    }
    return running.length > 0;
  };

  const MAX_ROUNDS = 20;
  const nextTask = (millis) => new real.Promise((done) => real.setTimeout(done, millis));
  const nextFrame = () =>
    new real.Promise((done) => {
      real.frame(() => real.setTimeout(done));
      real.setTimeout(done, 200);
    });
  const advance = async (time) => {
    tell(time);
    let changed = false;
    for (let round = 0; round < MAX_ROUNDS; round++) {
      do await nextTask(pending ? 2 : 0);
      while (isRunning || pending);
      const isAnimated = endAnimations();
      if (!hasChanged && !isAnimated) break;
      [changed, hasChanged] = [true, false];
      if (isAnimated || watchesLayout) await nextFrame();
    }
    const stored = hasStored;
    hasStored = false;
    const height = Math.ceil(document.documentElement?.getBoundingClientRect().height ?? 0);
    return { next: earliest()?.due, changed, stored, height };
  };

  for (const [object, methods] of Object.entries(start.interfaces)) {
    const call = (method, args) => {
      const answer = ask({ object, method, args });
      if (answer.error) throw new Error(answer.error);
      return answer.value;
    };
    window[object] = Object.fromEntries(methods.map((name) => [name, (...args) => call(name, args)]));
  }

  // AndroidX's listeners for web messages.
  const ports = {};
  for (const listener of start.listeners) {
    const port = (ports[listener] = window[listener] = new EventTarget());
    port.postMessage = (message) => void ask({ listener, message: String(message) });
    port.addEventListener('message', (event) => port.onmessage?.(event));
  }
  const reply = (listener, data) => ports[listener]?.dispatchEvent(new MessageEvent('message', { data }));

  // A WebView has one window, unless its app makes more.
  window.open = (url) => (url && location.assign(url), window);
  const stay = (event) => {
    const source = event.composedPath().find((it) => it.matches?.('a,form'));
    if (source?.target == '_blank' && !event.defaultPrevented) source.target = '_self';
  };
  ['click', 'submit'].forEach((type) => real.listen.call(window, type, stay));

  let isOnline = start.online;
  Object.defineProperty(Navigator.prototype, 'onLine', { get: () => isOnline });
  const setOnline = (value) => {
    isOnline = value;
    dispatchEvent(new Event(value ? 'online' : 'offline'));
  };

  const tappable = new WeakSet();
  wrap(EventTarget.prototype, 'addEventListener', (_, target, [type]) => {
    if (target instanceof Element && /^(click|tap|touchend)$/.test(type)) tappable.add(target);
  });
  const listens = (element) => tappable.has(element);

  Object.defineProperty(window, '__droidlink', { value: { tell, advance, reply, setOnline, listens } });
})();
