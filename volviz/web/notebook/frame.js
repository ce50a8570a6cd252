// Runs the workbench in a frame that has no address. Its files, its socket and its requests all
// pass through the kernel's messages. tunnel.py is the other end, and describes them.
//
// This is written into a cell's output, so it imports nothing.

/**
 * @typedef {{ id: string, kind: string, status?: number, headers?: Record<string, string> }} Message
 * @typedef {(message: Message, data?: Uint8Array<ArrayBuffer>) => void} Listener
 * @typedef {(message: object, data?: Uint8Array<ArrayBuffer>) => void} Send
 * @typedef {{ hear: Listener, dropped: () => void, ended: () => void }} Events
 * @typedef {(events: Events) => Send} Channel Joins the kernel, and returns the way to write to it.
 * @typedef {Window & typeof globalThis} Realm
 */

const PIECE_BYTES = 2 ** 20;

/** Sorts the messages of one channel into streams. */
export class Streams {
  /** @param {Channel} channel @param {() => void} ended */
  constructor(channel, ended) {
    /** @type {Map<string, Listener>} */
    this.listeners = new Map();
    this.send = channel({ hear: this.hear, dropped: this.drop, ended });
  }

  /** @type {Listener} */
  hear = (message, data) => {
    const listener = this.listeners.get(message.id);
    if (message.kind === "end" || message.kind === "abort") this.listeners.delete(message.id);
    listener?.(message, data);
  };

  drop = () => {
    for (const id of [...this.listeners.keys()]) this.hear({ id, kind: "abort" });
  };

  /** Gives up every stream, at both ends. */
  abort() {
    for (const id of this.listeners.keys()) this.send({ id, kind: "abort" });
    this.listeners.clear();
  }

  /** Starts a stream, and returns its id. @param {object} opening @param {Listener} listener */
  open(opening, listener) {
    const id = crypto.getRandomValues(new Uint32Array(2)).join("-");
    this.listeners.set(id, listener);
    this.send({ id, ...opening });
    return id;
  }

  /**
   * Resolves to the whole answer. An upload goes one piece at a time, so that none piles up.
   * @param {Realm} realm @param {object} opening @param {Blob} [body] @returns {Promise<Response>}
   */
  request(realm, opening, body) {
    return new Promise((resolve, reject) => {
      /** @type {Uint8Array<ArrayBuffer>[]} */
      const pieces = [];
      /** @type {ResponseInit} */
      let head = {};
      let sent = 0;
      const sendMore = async () => {
        if (!body) return;
        if (sent >= body.size) return this.send({ id, kind: "end" });
        const piece = body.slice(sent, sent + PIECE_BYTES);
        sent += PIECE_BYTES;
        this.send({ id, kind: "data" }, new Uint8Array(await piece.arrayBuffer()));
      };
      const id = this.open(opening, ({ kind, status, headers }, data) => {
        if (kind === "taken") sendMore().catch(reject);
        else if (kind === "head") head = { status, headers };
        else if (kind === "data" && data) pieces.push(data);
        else if (kind === "end") resolve(responseOf(realm, head, pieces));
        else reject(new Error("The notebook's kernel cannot be reached."));
      });
      sendMore().catch(reject);
    });
  }
}

/** @param {Realm} realm @param {ResponseInit} head @param {Uint8Array<ArrayBuffer>[]} pieces */
function responseOf(realm, head, pieces) {
  if (!pieces.length) return new realm.Response(null, head);
  const body = new realm.Blob(pieces).stream();
  const isPacked = new Headers(head.headers).get("Content-Encoding") === "gzip";
  return new realm.Response(
    isPacked ? body.pipeThrough(new realm.DecompressionStream("gzip")) : body,
    head,
  );
}

/** Returns as much of a WebSocket as trame uses. @param {Realm} realm @param {Streams} streams */
function socketClass(realm, streams) {
  return class {
    readyState = 0;
    /** @type {(event: object) => void} */ onopen = () => {};
    /** @type {(event: object) => void} */ onmessage = () => {};
    /** @type {(event: object) => void} */ onclose = () => {};

    /** @param {string} url */
    constructor(url) {
      this.url = url;
      this.id = streams.open({ kind: "socket" }, ({ kind }, data) => {
        if (kind === "data") return this.onmessage({ data: new realm.Blob(data ? [data] : []) });
        this.readyState = kind === "head" ? 1 : 3;
        (kind === "head" ? this.onopen : this.onclose)({});
      });
    }

    /** @param {Uint8Array} data */
    send(data) {
      streams.send({ id: this.id, kind: "data" }, new Uint8Array(data));
    }

    close() {
      streams.send({ id: this.id, kind: "abort" });
    }
  };
}

/**
 * Leads everything that the frame's scripts ask of a server to the kernel, or to the files at hand.
 * @param {Realm} realm @param {Streams} streams @param {Record<string, string>} urls
 */
function redirect(realm, streams, urls) {
  const fetchElsewhere = realm.fetch.bind(realm);
  realm.fetch = (url, options = {}) => {
    if (!String(url).startsWith("api/")) return fetchElsewhere(url, options);
    const opening = { kind: "api", method: options.method ?? "GET", path: String(url).slice(4) };
    const body = /** @type {BlobPart | undefined} */ (options.body);
    return streams.request(realm, opening, body ? new Blob([body]) : undefined);
  };
  Object.assign(realm, { WebSocket: socketClass(realm, streams) });
  realm.history.replaceState = () => {}; // trame tidies the address, and there is none.
  for (const [kind, name] of /** @type {const} */ ([
    [realm.HTMLScriptElement, "src"],
    [realm.HTMLLinkElement, "href"],
  ])) {
    Object.defineProperty(kind.prototype, name, {
      set(path) {
        this.setAttribute(name, urls[path] ?? "data:,");
      },
    });
  }
  realm.addEventListener("pagehide", () => streams.abort());
}

/** Returns trame's page, rewritten to run in the frame. @param {string} text @param {Record<string, string>} urls */
function pageOf(text, urls) {
  const page = new DOMParser().parseFromString(text, "text/html");
  for (const unwanted of page.querySelectorAll("base, script:not([src])")) unwanted.remove();
  for (const element of page.querySelectorAll("[src], [href]")) {
    const name = element.hasAttribute("src") ? "src" : "href";
    const path = element.getAttribute(name)?.replace(/^\.\//, "") ?? "";
    element.setAttribute(name, urls[path] ?? "data:,");
  }
  // trame asks this address where its socket is.
  page.documentElement.dataset.sessionManagerUrl = 'data:,{"sessionURL":"ws://kernel/"}';
  const script = (/** @type {string} */ type, /** @type {string} */ textContent) =>
    Object.assign(page.createElement("script"), { type, textContent });
  page.head.prepend(
    script("text/javascript", "frameElement.redirect(window)"),
    script("importmap", JSON.stringify({ imports: urls })),
  );
  return `<!doctype html>${page.documentElement.outerHTML}`;
}

/** @param {string} selector */
function hiding(selector) {
  return Object.assign(document.createElement("style"), {
    textContent: `${selector} { display: none; }`,
  });
}

/** @param {string} textContent */
const remark = (textContent) => Object.assign(document.createElement("small"), { textContent });

/**
 * Fills an element with the workbench. When that ends, the still picture shows again.
 * @param {Element} element @param {string} name @param {Channel} channel
 */
export async function showWorkbench(element, name, channel) {
  /** @type {Record<string, string>} */
  const urls = {};
  const end = () => {
    element.replaceChildren();
    Object.values(urls).forEach(URL.revokeObjectURL);
  };
  const waiting = "The workbench opens here as soon as no cell is running.";
  element.replaceChildren(remark(waiting), hiding(`.${name}-still small`));
  const streams = new Streams(channel, end);
  try {
    const { page, files } = await (await streams.request(window, { kind: "page" })).json();
    for (const [path, text] of Object.entries(files)) {
      const type = `text/${path.endsWith(".css") ? "css" : "javascript"};charset=utf-8`;
      urls[path] = URL.createObjectURL(new Blob([text], { type }));
    }
    const frame = Object.assign(document.createElement("iframe"), {
      title: "volviz",
      allow: "xr-spatial-tracking",
      style: "width: 100%; height: 640px; border: 0",
      srcdoc: pageOf(page, urls),
      redirect: (/** @type {Realm} */ realm) => redirect(realm, streams, urls),
    });
    element.replaceChildren(frame, hiding(`.${name}-still`));
  } catch {
    end(); // The notebook was saved, and its kernel is gone.
  }
}

/** What anywidget calls. @param {{ model: any, el: Element }} context */
export function renderWidget({ model, el }) {
  showWorkbench(el, model.get("output_name"), ({ hear }) => {
    model.on("msg:custom", (/** @type {Message} */ message, /** @type {any[]} */ buffers) => {
      const view = buffers?.[0];
      hear(message, view && new Uint8Array(view.buffer ?? view, view.byteOffset, view.byteLength));
    });
    return (message, data) => model.send(message, undefined, data ? [data.buffer] : []);
  });
}

/** For a frame that points at the kernel's own port: says so if that is out of reach. @param {string} name */
export async function checkReach(name) {
  const frame = /** @type {HTMLIFrameElement} */ (document.querySelector(`.${name}-live iframe`));
  try {
    await fetch(new URL("volviz/icon.svg", frame.src), { mode: "no-cors" });
    frame.after(hiding(`.${name}-still`));
  } catch {
    const advice =
      "This workbench has stopped, or runs on another computer. For VS Code or Colab there, " +
      "install anywidget beside volviz. Then run the cell again.";
    frame.before(remark(advice));
  }
}
