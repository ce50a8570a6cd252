// Joins a kernel through the Jupyter server that the notebook came from, with that page's login.
//
// This is written into a cell's output after frame.js, so it imports only types.

/**
 * Returns a kernel message in Jupyter's binary form: a count, offsets, the JSON, and the buffers.
 * @param {object} message @param {Uint8Array} [data]
 */
export function packMessage(message, data) {
  if (!data) return JSON.stringify(message);
  const text = new TextEncoder().encode(JSON.stringify(message));
  const packed = new Uint8Array(12 + text.length + data.length);
  const header = new DataView(packed.buffer);
  for (const [index, number] of [2, 12, 12 + text.length].entries()) {
    header.setUint32(4 * index, number);
  }
  packed.set(text, 12);
  packed.set(data, 12 + text.length);
  return packed;
}

/** @param {string | ArrayBuffer} packed @returns {[any, Uint8Array<ArrayBuffer>?]} */
export function unpackMessage(packed) {
  if (typeof packed === "string") return [JSON.parse(packed)];
  const header = new DataView(packed);
  const offset = (/** @type {number} */ part) =>
    part < header.getUint32(0) ? header.getUint32(4 * part + 4) : packed.byteLength;
  const part = (/** @type {number} */ index) =>
    new Uint8Array(packed).subarray(offset(index), offset(index + 1));
  return [JSON.parse(new TextDecoder().decode(part(0))), part(1)];
}

/**
 * Returns the address of a kernel's socket, as JupyterLab forms it.
 * @param {Record<string, any>} config @param {string} page @param {string} kernel
 */
export function socketAddress(config, page, kernel) {
  const base = new URL((config.wsUrl || config.baseUrl).replace(/\/?$/, "/"), page);
  const address = new URL(`api/kernels/${kernel}/channels`, base);
  address.protocol = address.protocol.replace("http", "ws");
  const needsToken = String(config.appendToken) === "true" || address.host !== new URL(page).host;
  if (config.token && needsToken) address.searchParams.set("token", config.token);
  return address;
}

const newId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/**
 * Returns a channel that connects when there is something to send, and so again after a drop.
 * @param {URL} address @param {string} target @returns {import("./frame.js").Channel}
 */
function kernelChannel(address, target) {
  return ({ hear, dropped, ended }) => {
    /** @type {import("./frame.js").Send | null} */
    let send = null;

    function connect() {
      const [session, commId] = [newId(), newId()];
      address.searchParams.set("session_id", session);
      const socket = Object.assign(new WebSocket(address), { binaryType: "arraybuffer" });
      const opened = new Promise((resolve) => socket.addEventListener("open", resolve));
      /** @param {string} type @param {object} content @param {Uint8Array} [data] */
      const post = async (type, content, data) => {
        const date = new Date().toISOString();
        const header = { msg_id: newId(), msg_type: type, session, date, version: "5.3" };
        const envelope = { channel: "shell", header, parent_header: {}, metadata: {} };
        await opened;
        socket.send(packMessage({ ...envelope, content: { comm_id: commId, ...content } }, data));
      };
      socket.onclose = () => {
        send = null;
        dropped();
      };
      socket.onmessage = (event) => {
        const [{ header, content }, data] = unpackMessage(event.data);
        const isOurs = content.comm_id === commId;
        const isGone = ["restarting", "dead"].includes(content.execution_state);
        if (isOurs && header.msg_type === "comm_msg") hear(content.data, data);
        else if (isOurs || isGone || header.msg_type === "shutdown_reply") {
          socket.close();
          ended();
        }
      };
      post("comm_open", { target_name: target, data: {} });
      return /** @type {import("./frame.js").Send} */ (
        (message, data) => post("comm_msg", { data: message }, data)
      );
    }

    return (message, data) => {
      send ??= connect();
      send(message, data);
    };
  };
}

/**
 * Shows the workbench in each of its outputs that is still empty. Outside Jupyter, does nothing.
 * @param {string} name @param {string} kernel @param {typeof import("./frame.js").showWorkbench} show
 */
export function showThroughJupyter(name, kernel, show) {
  const text = document.getElementById("jupyter-config-data")?.textContent;
  const config = { ...document.body.dataset, ...JSON.parse(text || "{}") }; // Classic uses the body.
  if (!config.baseUrl) return;
  for (const element of document.querySelectorAll(`.${name}-live:empty`)) {
    show(element, name, kernelChannel(socketAddress(config, location.href, kernel), name));
  }
}
