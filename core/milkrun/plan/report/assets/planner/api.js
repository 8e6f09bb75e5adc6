// The public API, as the planner's page uses it.

const settings = JSON.parse(byId("data").textContent);
// On AWS the page is under the API's path, which starts with a stage. milkrun serve also has it at its root.
const API = location.pathname.endsWith("/planner") ? location.pathname.slice(0, -"/planner".length) : "/bdservices/vortex/api/latest";
const LARGEST_POST = 4_000_000;

class ApiError extends Error {
  constructor({ Message, Code, Errors }) {
    super(Message);
    Object.assign(this, { code: Code, faults: Errors ?? [] });
  }
}

async function send(url, options) {
  try {
    return await fetch(url, options);
  } catch {
    throw new ApiError({ Message: "The service does not answer. Check the connection, and that it is still running." });
  }
}

class Api {
  key = "";

  async call(method, path, body) {
    return (await this.reply(method, path, body?.constructor === Object ? JSON.stringify(body) : body)).json();
  }

  async reply(method, path, body) {
    // In the query, because a header would follow a redirect to the stored result.
    const reply = await send(`${API}${path}${path.includes("?") ? "&" : "?"}apikey=${encodeURIComponent(this.key)}`, { method, body });
    if (reply.ok) return reply;
    const answer = await reply.json().catch(() => null);
    if (reply.status === 401 || reply.status === 403) {
      throw new ApiError({ Code: 401, Message: "The service did not accept this API key. Choose API key, at the top, to change it." });
    }
    throw new ApiError({ Code: reply.status, Message: `The service answered ${reply.status}.`, ...answer?.Data });
  }

  /** The request itself or, if it is too large to post, a reference to its upload. */
  async body(text) {
    const content = new Blob([text]);
    if (content.size <= LARGEST_POST) return content;
    const { UploadId, Url } = await this.call("POST", "/v2/uploads");
    const reply = await send(Url, { method: "PUT", body: content });
    if (!reply.ok) throw new ApiError({ Code: reply.status, Message: `The upload failed with ${reply.status}.` });
    return JSON.stringify({ UploadId });
  }

  async validate(text) {
    return (await this.call("POST", "/v2/validate", await this.body(text))).Data.Warnings ?? [];
  }

  async submit(text) {
    return (await this.call("POST", "", await this.body(text))).RequestId;
  }

  async stop(id) {
    // A 404 means that the run ended first.
    await this.call("DELETE", `/v2/${id}`).catch((error) => error.code === 404 || Promise.reject(error));
  }

  /** A message too large for the socket points to its whole. */
  async whole(message) {
    if (!message.Data?.Url) return message;
    const reply = await send(message.Data.Url);
    if (!reply.ok) throw new ApiError({ Code: reply.status, Message: `The plan could not be fetched (${reply.status}).` });
    return reply.json();
  }

  /** Passes on a run's messages, and resolves with its last. Attaches again whenever the socket drops. */
  watch(id, onMessage, onDrop, signal) {
    const address = settings.socketUrl ?? `${location.protocol === "https:" ? "wss" : "ws"}://${location.host}${API}`;
    return new Promise((resolve) => {
      const attach = (failures) => {
        if (signal.aborted) return;
        const socket = new WebSocket(`${address}?apikey=${encodeURIComponent(this.key)}`);
        const leave = () => {
          socket.onclose = socket.onmessage = null;
          socket.close();
        };
        signal.addEventListener("abort", leave);
        socket.onopen = () => socket.send(JSON.stringify({ Command: "Attach", Data: { RequestId: id } }));
        socket.onmessage = ({ data }) => {
          failures = 0;
          const message = JSON.parse(data);
          if (message.Result !== "ERROR" && !message.Finished) return onMessage(message);
          leave();
          resolve(message);
        };
        socket.onclose = () => {
          if (failures >= 10) return resolve({ Result: "ERROR", Data: { Message: "The connection to the service was lost." } });
          onDrop();
          setTimeout(() => attach(failures + 1), Math.min(250 * 2 ** failures, 8000));
        };
      };
      attach(0);
    });
  }
}

const api = new Api();
