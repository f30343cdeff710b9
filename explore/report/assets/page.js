"use strict";

/* global diff */

// Text from the run reaches the page only as text nodes, never as markup.

/**
 * @typedef {{read: string[], value: string, state: string}} View
 * @typedef {{text: string, events: number[]}} Claim
 * @typedef {{element: string, present: boolean, because: Claim[]}} Reason
 * @typedef {View & {replica: number, text: string, tag: string, time: number, refused: boolean,
 *   sources: number[], seen: string, judged: boolean, reasons: number[]}} Step
 * @typedef {{event: number, replica: number, read: string[], value: string, compared: boolean, argument: Claim[]}} Failure
 * @typedef {{initial: View[], events: Step[], failure: Failure | null, reasons: Reason[]}} Run
 */

/** The position before the first step. */
const START = -1;

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 * @returns {HTMLElement}
 */
function make(tag, className, children) {
  const element = document.createElement(tag);
  element.className = className;
  for (const child of children) element.append(child);
  return element;
}

/** @type {(replica: number) => string} */
const replicaName = (replica) => `r${replica + 1}`;

/** @type {(replica: number) => string} */
const laneClass = (replica) => `lane${replica % 6}`;

/**
 * A read, with the elements that came and went since the one before.
 * @param {string[]} before
 * @param {string[]} after
 * @returns {(Node | string)[]}
 */
function readWithChanges(before, after) {
  const [had, has] = [new Set(before), new Set(after)];
  const kept = after.flatMap((name) => [", ", had.has(name) ? name : make("ins", "", [name])]);
  const gone = before.filter((name) => !has.has(name)).flatMap((name) => [" ", make("del", "", [name])]);
  return ["{", ...kept.slice(1), "}", ...gone];
}

/**
 * @param {Piece[]} pieces
 * @param {"ins" | "del"} tag
 * @returns {(Node | string)[]}
 */
function withMarks(pieces, tag) {
  /** @type {Piece[]} */
  const runs = [];
  for (const piece of pieces) {
    const last = runs.at(-1);
    if (last?.changed === piece.changed) last.text += piece.text;
    else runs.push({ ...piece });
  }
  return runs.map((run) => (run.changed ? make(tag, "", [run.text]) : run.text));
}

/** One run on the page, and the step that it shows. */
class Player {
  /**
   * @param {HTMLElement} section
   * @param {Run} run
   * @param {(player: Player) => void} onMove told when the reader moves this run
   */
  constructor(section, run, onMove) {
    this.section = section;
    this.run = run;
    this.onMove = onMove;
    this.at = START;
    this.last = run.events.length - 1;
    this.shapes = [.../** @type {NodeListOf<SVGElement>} */ (section.querySelectorAll("[data-event]"))];
    for (const shape of this.shapes) shape.addEventListener("click", () => this.go(Number(shape.dataset.event)));
    this.find(".first").onclick = () => this.go(START);
    this.find(".back").onclick = () => this.go(this.at - 1);
    this.find(".next").onclick = () => this.go(this.at + 1);
    this.find(".last").onclick = () => this.go(this.last);
    const failure = run.failure;
    if (failure) {
      this.find(".to-failure").onclick = () => this.go(failure.event);
      this.find(".argument").append(...failure.argument.map((claim) => this.claim(claim)));
    }
  }

  /**
   * @param {string} selector
   * @returns {HTMLElement}
   */
  find(selector) {
    return /** @type {HTMLElement} */ (this.section.querySelector(selector));
  }

  /** @param {number} event */
  go(event) {
    this.show(event);
    this.onMove(this);
  }

  /** @param {number} event */
  show(event) {
    this.at = Math.max(START, Math.min(event, this.last));
    this.mark("current", [this.at]);
    this.mark("past", this.causalPast());
    this.mark("pointed", []);
    this.find(".position").textContent = `Step ${this.at + 1} of ${this.last + 1}`;
    for (const button of [".first", ".back"]) this.find(button).ariaDisabled = String(this.at === START);
    for (const button of [".next", ".last"]) this.find(button).ariaDisabled = String(this.at === this.last);
    this.find(".now").replaceChildren(...this.heading());
    this.find(".replicas").replaceChildren(...this.run.initial.map((_, replica) => this.replica(replica)));
    this.find(".reasons").replaceChildren(...this.reasons());
    this.scrollToCurrent();
  }

  /**
   * @param {string} className
   * @param {Iterable<number>} events
   */
  mark(className, events) {
    const chosen = new Set(events);
    for (const shape of this.shapes) shape.classList.toggle(className, chosen.has(Number(shape.dataset.event)));
  }

  /**
   * The steps that lead to the current one, along lanes and arrows.
   * @returns {number[]}
   */
  causalPast() {
    const past = [];
    const sources = new Set([this.at]);
    const lanes = new Set();
    for (let i = this.at; i >= 0; i--) {
      const event = this.run.events[i];
      if (!sources.has(i) && !lanes.has(event.replica)) continue;
      lanes.add(event.replica);
      for (const source of event.sources) sources.add(source);
      if (i !== this.at) past.push(i);
    }
    return past;
  }

  // Scrolls the diagram alone: scrollIntoView would move the whole page too.
  scrollToCurrent() {
    const scroller = this.find(".scroller");
    const band = this.section.querySelector(".band.current")?.getBoundingClientRect();
    if (!band) {
      scroller.scrollTop = 0;
      return;
    }
    const frame = scroller.getBoundingClientRect();
    const margin = 40;
    if (band.bottom + margin > frame.bottom) scroller.scrollTop += band.bottom + margin - frame.bottom;
    else if (band.top - margin < frame.top) scroller.scrollTop += band.top - margin - frame.top;
  }

  /** @returns {(Node | string)[]} */
  heading() {
    const event = this.run.events[this.at];
    if (!event) return ["Before the first step"];
    const note = event.refused ? " (refused)" : event.tag && ` (update ${event.tag}, time ${event.time})`;
    return [`After step ${this.at + 1}: `, make("code", "", [event.text]), make("span", "label", [note])];
  }

  /**
   * @param {number} replica
   * @param {number} upTo
   * @returns {View & {seen: string}}
   */
  view(replica, upTo) {
    const latest = this.run.events.findLast((event, i) => i <= upTo && event.replica === replica);
    return latest ?? { ...this.run.initial[replica], seen: "" };
  }

  /**
   * @param {number} replica
   * @returns {HTMLElement}
   */
  replica(replica) {
    const acting = this.run.events[this.at]?.replica === replica;
    const [before, now] = [this.view(replica, this.at - 1), this.view(replica, this.at)];
    // A step can change another replica only by a fault, and then the failure holds its read.
    const failure = this.run.failure;
    const disturbed = !acting && failure?.compared && failure.event === this.at && failure.replica === replica;
    /** @type {(label: string, content: (Node | string)[]) => HTMLElement[]} */
    const row = (label, content) => [make("span", "label", [label]), make("code", label, content)];
    const { read, value } = disturbed ? failure : now;
    const rows = row("reads", value ? withMarks(diff(before.value, value).after, "ins") : readWithChanges(before.read, read));
    if (now.state !== before.state) {
      const pieces = diff(before.state, now.state);
      rows.push(...row("state", withMarks(pieces.after, "ins")), ...row("was", withMarks(pieces.before, "del")));
    } else if (now.state) {
      rows.push(...row("state", [now.state]));
    }
    rows.push(...row("seen", [now.seen || "nothing"]));
    return make("div", acting ? "replica acting" : "replica", [make("b", laneClass(replica), [replicaName(replica)]), ...rows]);
  }

  /** @returns {HTMLElement[]} */
  reasons() {
    const event = this.run.events[this.at];
    /** @type {(text: string) => HTMLElement[]} */
    const remark = (text) => [make("p", "hint", [text])];
    if (!event?.seen) return remark("No update has been seen yet.");
    if (!event.judged) return remark("No particular read is expected at this step.");
    return event.reasons.map((index) => {
      const reason = this.run.reasons[index];
      const verdict = [make("code", "", [reason.element]), ` must be ${reason.present ? "present" : "absent"}`];
      if (reason.present !== event.read.includes(reason.element)) {
        verdict.push(make("span", "mismatch", [`, but ${replicaName(event.replica)} ${reason.present ? "lacks" : "has"} it`]));
      }
      return make("div", "reason", [make("p", "", verdict), make("ul", "", reason.because.map((claim) => this.claim(claim)))]);
    });
  }

  /**
   * A sentence that lights up the steps it names, each of whose tags leads there.
   * @param {Claim} claim
   * @returns {HTMLElement}
   */
  claim(claim) {
    const byTag = new Map(claim.events.map((event) => [this.run.events[event].tag, event]));
    const parts = claim.text.split(/(r\d+\.\d+)/).map((part) => {
      const event = byTag.get(part);
      if (event === undefined) return part;
      const button = make("button", `tag ${laneClass(this.run.events[event].replica)}`, [part]);
      button.title = `Go to step ${event + 1}`;
      button.onclick = () => this.go(event);
      return button;
    });
    const item = make("li", "claim", parts);
    for (const type of ["mouseenter", "focusin"]) item.addEventListener(type, () => this.mark("pointed", claim.events));
    for (const type of ["mouseleave", "focusout"]) item.addEventListener(type, () => this.mark("pointed", []));
    return item;
  }

  /**
   * Keeps up with the other run of a comparison. The two share their updates,
   * their start and their end, but not the steps between.
   * @param {Player} leader
   */
  follow(leader) {
    const tag = leader.run.events[leader.at]?.tag;
    const same = tag ? this.run.events.findIndex((event) => event.tag === tag) : -1;
    if (leader.at === START) this.show(START);
    else if (leader.at === leader.last) this.show(this.last);
    else if (same >= 0) this.show(same);
  }
}

function start() {
  /** @type {Run[]} */
  const runs = JSON.parse(document.getElementById("runs")?.textContent ?? "[]");
  const sections = /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".run"));
  const players = runs.map((run, i) => new Player(sections[i], run, lead));
  let leader = players[0];

  /** @param {Player} player */
  function lead(player) {
    leader = player;
    for (const other of players) {
      other.section.classList.toggle("active", other === leader);
      if (other !== leader) other.follow(leader);
    }
  }

  leader.section.classList.add("active");
  const failed = runs.some((run) => run.failure);
  for (const player of players) player.show(player.run.failure?.event ?? (failed ? player.last : 0));

  document.addEventListener("keydown", (key) => {
    /** @type {Record<string, number | undefined>} */
    const targets = {
      ArrowLeft: leader.at - 1, ArrowUp: leader.at - 1, ArrowRight: leader.at + 1, ArrowDown: leader.at + 1,
      Home: START, End: leader.last,
    };
    const target = targets[key.key];
    if (target === undefined || key.altKey || key.ctrlKey || key.metaKey || key.shiftKey) return;
    key.preventDefault();
    leader.go(target);
  });
}

start();
