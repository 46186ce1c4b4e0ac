// What the page knows and what it looks at. The edits live in robnet, so a reload or a second tab shows the same.
//
// Whatever was worked out for one revision is dropped at the next: the page never shows a figure of another network.

import { saveAs } from "../view/dom.js";
import { graphOf } from "../view/graph.js";
import { asRefusal, call, exchange } from "./api.js";

class Store {
  /** @type {State | null} */
  state = null;
  /** @type {Ground | null} */
  ground = null;
  /** @type {Graph} */
  graph = { nodes: [], arcs: [], resources: [] };
  /** It is missing while it is worked out, and if `whyNoWorst` says so. @type {Worst | null} */
  worst = null;
  whyNoWorst = "";
  /** That of the network without the changes. @type {Worst | null} */
  startWorst = null;
  /** @type {Findings | null} */
  findings = null;

  /** @type {"normal" | "worst" | "proposal"} */
  mode = "worst";
  showsDifference = false;
  /** The one failure that is looked at, in place of the mode. @type {Failure | null} */
  failure = null;
  /** @type {Choice | null} */
  choice = null;
  /** Whether the map is yet to bring the choice into view. */
  reveals = false;
  /** @type {{text: string, isError: boolean} | null} */
  message = null;
  editsUnderWay = 0;

  /** Called after any change. */
  onChange = () => {};
  /** Called in its place if only a search has moved on. */
  onProgress = () => {};
  /** Called when an edit is sent. */
  onEdit = () => {};
  /** @type {Map<string, {answer?: any, error?: string}>} */
  #looks = new Map();
  /** @type {Promise<unknown>} */
  #lastEdit = Promise.resolve();
  #startKey = "";

  get network() {
    if (!this.state?.network) throw new Error("no network is open");
    return this.state.network;
  }

  get revision() {
    return this.state?.revision ?? 0;
  }

  /** Whether some answer that the page waits for has not come. */
  get isWaiting() {
    const network = this.state?.network;
    const lacksWorst = network && ((!this.worst && !this.whyNoWorst) || (network.has_limits && !this.findings));
    return (
      this.editsUnderWay > 0 || lacksWorst || [...this.#looks.values()].some((look) => !look.answer && !look.error)
    );
  }

  /** @param {Partial<Pick<Store, "mode" | "showsDifference" | "failure" | "choice" | "reveals" | "message">>} view */
  set(view) {
    Object.assign(this, view);
    this.onChange();
  }

  /** @param {Choice | null} choice */
  choose(choice) {
    this.set({ choice, reveals: true });
  }

  /** @param {unknown} error */
  complain(error) {
    this.set({ message: { text: asRefusal(error).message, isError: true } });
  }

  /** @param {State} state */
  async adopt(state) {
    const isNewGround = state.network && state.read_at !== this.ground?.read_at;
    /** @type {Ground | null} */
    const ground = isNewGround ? await call({ call: "geography" }) : this.ground;
    // Answers may overtake each other.
    if (state.revision < this.revision || (state.network && ground?.read_at !== state.read_at)) return;
    const isNewRevision = state.revision !== this.state?.revision;
    if (ground?.read_at !== this.ground?.read_at) Object.assign(this, { ground, choice: null, failure: null });
    this.state = state;
    if (this.mode === "proposal" && !state.proposal?.parts.length) this.mode = "worst";
    if (state.network && isNewRevision) this.#enter(state.network);
    this.onChange();
  }

  /** @param {Network} network */
  #enter(network) {
    const [before, graph] = [this.graph, graphOf(network.topology)];
    /** @type {(id: number) => boolean} */
    const stays = (id) => before.resources[id]?.name === graph.resources[id]?.name;
    if (this.choice?.kind === "link" && !stays(this.choice.id)) this.choice = null;
    // With other links, the failure of a router or a risk may be another state.
    if (before.resources.length !== graph.resources.length || this.failure?.kept.length) this.failure = null;
    if (network.changes.length === 0) this.showsDifference = false;
    const startKey = JSON.stringify([this.ground?.read_at, network.settings]);
    if (startKey !== this.#startKey) this.startWorst = null;
    this.#startKey = startKey;
    this.#looks.clear();
    this.graph = graph;
    this.worst = null;
    this.whyNoWorst = "";
    this.findings = null;
    this.message = network.notice ? { text: network.notice, isError: false } : null;
    const { revision } = this;
    void this.#simulate(revision).then(() => (network.has_limits ? this.#check(revision) : null));
  }

  /** @param {number} revision */
  async #check(revision) {
    const findings = await call({ call: "check", revision }).catch((error) => {
      const { isStale, message } = asRefusal(error);
      return isStale ? null : { passed: false, verdict: `They could not be checked: ${message}` };
    });
    if (revision !== this.revision) return;
    this.findings = findings;
    this.onChange();
  }

  /** @param {number} revision */
  async #simulate(revision) {
    /** @type {(of_start: boolean) => Promise<Simulated>} */
    const ask = (of_start) => call({ call: "worst", revision, of_start });
    try {
      const found = await ask(false);
      if (revision !== this.revision) return;
      if (found.failures) this.worst = found;
      else this.whyNoWorst = found.reasons.join("; ") || "the simulation was stopped";
      this.failure = this.worst?.failures.find(({ name }) => name === this.failure?.name) ?? null;
      if (this.network.changes.length === 0) this.startWorst = this.worst;
      this.onChange();
      const start = this.startWorst ?? (await ask(true));
      if (revision === this.revision && start.failures) this.startWorst = start;
    } catch (error) {
      const { isStale, message } = asRefusal(error);
      if (isStale || revision !== this.revision) return;
      if (this.worst) this.complain(error);
      else this.whyNoWorst = message;
    }
    this.onChange();
  }

  async refresh() {
    await this.adopt(await call({ call: "state" }));
  }

  /** Follows other tabs, the files on disk and a search's progress. */
  async poll() {
    /** @type {Status} */
    const status = await call({ call: "status" });
    if (!this.state || this.editsUnderWay > 0) return;
    if (status.revision > this.revision || status.decided !== this.state.decided) return this.refresh();
    const hasStartedOrEnded = !status.running !== !this.state.running;
    this.state.running = status.running;
    if (hasStartedOrEnded) this.onChange();
    else this.onProgress();
  }

  /**
   * Makes an edit once the earlier ones are made. A refusal is the caller's to show.
   * @param {object} edit
   * @param {Blob[]} [files]
   */
  edit(edit, files) {
    const send = async () => {
      try {
        await this.adopt(await call({ call: "edit", revision: this.revision, edit }, files));
      } catch (error) {
        if (!asRefusal(error).isStale) throw error;
        await this.refresh();
        this.complain(`Your edit was not made: ${asRefusal(error).message}.`);
      } finally {
        this.editsUnderWay -= 1;
        this.onChange();
      }
    };
    this.editsUnderWay += 1;
    this.onEdit();
    const made = this.#lastEdit.then(send);
    this.#lastEdit = made.catch(() => {});
    return made;
  }

  /** The same for an edit that has no form. @param {object} edit @param {Blob[]} [files] */
  editOrComplain(edit, files) {
    this.edit(edit, files).catch((error) => this.complain(error));
  }

  /**
   * What is known of the subject `at` while the links `down` are. If nothing is, robnet is asked.
   * @param {number[]} down
   * @param {object} at
   */
  look(down, at) {
    const key = JSON.stringify([down, at]);
    const known = this.#looks.get(key);
    if (known) return known;
    /** @type {{answer?: any, error?: string}} */
    const look = {};
    this.#looks.set(key, look);
    call({ call: "look", revision: this.revision, down, at })
      .then((answer) => (look.answer = answer))
      .catch((error) => (look.error = asRefusal(error).isStale ? undefined : asRefusal(error).message))
      .finally(() => this.onChange());
    return look;
  }

  /** @param {object} wanted */
  async download(wanted) {
    this.set({ message: { text: "Making the file…", isError: false } });
    try {
      const { answer, content } = await exchange({ call: "download", revision: this.revision, wanted });
      saveAs(answer.name, content);
      this.set({ message: { text: [`Your browser has ${answer.name}`, ...answer.notes].join("; "), isError: false } });
    } catch (error) {
      this.complain(error);
    }
  }
}

export const store = new Store();
