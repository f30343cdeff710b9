// A described type with its defaults filled in: what all sessions on it share.
import { inspect } from 'node:util'
import { Catalog } from './catalog.js'
import { setMoment } from './clock.js'
import { clone } from './clone.js'
import { styleOf, validate } from './description.js'
import { decode, encode } from './encoding.js'
import { Misuse, Opaque } from './errors.js'

/** @import { Type } from './index.js' */

/**
 * Goes on with a result, at once unless it is a promise: most types are synchronous, and awaiting is slow.
 * @type {(result: any, next: (value: any) => any) => any}
 */
export const after = (result, next) => typeof result?.then === 'function' ? Promise.resolve(result).then(next) : next(result)

/** @type {(value: unknown) => string} */
function shown (value) {
  if (typeof value === 'string') return value
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64')
  return inspect(value, { depth: 12, breakLength: Infinity, compact: true, sorted: true, maxArrayLength: 1000 })
}

export class Subject {
  #catalog = new Catalog()
  /** @type {string[][]} */
  #ignored
  /** @type {Promise<boolean> | undefined} */
  #hides
  /** @type {((state: any) => unknown) | undefined} the user's function whose result stands for a state, if any */
  #standIn

  /** @param {Type} type */
  constructor (type) {
    validate(type)
    this.type = type
    this.#ignored = (type.ignore ?? []).map((path) => path.replaceAll('[]', '').split('.'))
  }

  /** @returns {Promise<object>} the answer to hello */
  async hello () {
    const { type } = this
    const hides = await (this.#hides ??= this.#probe())
    // An export leaves out what is still to be flushed.
    const byExport = hides && type.dump === undefined && type.export && !type.flush
    this.#standIn = byExport ? type.export : type.dump || undefined
    // With nothing to stand in, the defaults are offered even so: their first answer tells the user what is hidden.
    const byFields = type.dump === undefined && !byExport
    const clonesFields = type.clone === undefined && (byFields || !hides)
    const dumps = byFields || this.#standIn
    const { restart, join, flush } = type
    const can = { batch: true, clone: type.clone || clonesFields, dump: dumps, ordered: byFields && !type.ordered, show: dumps || type.show, restart, join, export: type.export, flush }
    return {
      protocol: 1,
      name: type.name,
      style: styleOf(type),
      spec: type.spec,
      kinds: type.kinds,
      updates: type.updates,
      can: Object.entries(can).filter(([, able]) => able).map(([verb]) => verb),
      cloned_by: clonesFields ? 'fields' : undefined,
      dumped_by: byFields ? (this.#ignored.length ? 'some fields' : 'fields') : byExport ? 'export' : undefined,
      clock: type.clock,
      symmetric: type.symmetric,
      portable: type.portable,
      omits_parked: type.omitsParked,
      tolerates: type.tolerates,
      build: type.build
    }
  }

  /**
   * Whether a new replica hides state. It takes two to tell a closure from a constant function.
   * @returns {Promise<boolean>}
   */
  async #probe () {
    let hides = false
    for (const replica of [0, 1]) {
      try {
        if (this.type.clock) setMoment({ time: 0, seed: () => `probe ${replica}` })
        const state = await this.type.create(replica, 2)
        hides ||= this.fieldsOrNothing(state) === undefined
        await this.type.drop?.(state)
      } catch {
        // The checker meets the same fault, and reports it with a schedule.
      } finally {
        setMoment(undefined)
      }
    }
    return hides
  }

  /** @type {(state: object) => unknown} a copy, or a promise of one */
  clone (state) {
    return this.type.clone ? this.type.clone(state) : clone(state, this.#catalog, this.#ignored)
  }

  /** @type {(state: object, ordered: boolean) => string | Promise<string>} */
  dump (state, ordered) {
    if (this.#standIn) return after(this.#standIn.call(this.type, state), (data) => this.#usable('a dump', () => encode(data, this.#catalog, {})))
    return encode(state, this.#catalog, { live: true, sorted: !ordered && !this.type.ordered, ignored: this.#ignored })
  }

  /** @type {(state: object) => string | undefined} the default dump, unless state is hidden */
  fieldsOrNothing (state) {
    try {
      return encode(state, this.#catalog, { live: true, sorted: true, ignored: this.#ignored })
    } catch {
      return undefined
    }
  }

  /** @type {(state: object) => string | Promise<string>} */
  show (state) {
    const view = this.type.show ?? this.#standIn
    return view ? after(view.call(this.type, state), shown) : shown(state)
  }

  /** @type {(message: unknown) => string} a message or an export, as JSON text */
  pack (message) {
    return this.#usable('a message or an export', () => encode(message, this.#catalog, { travels: true }))
  }

  /** @type {(json: unknown) => unknown} */
  unpack (json) {
    return this.#usable('a message or an export', () => decode(json, this.#catalog))
  }

  /** @type {<T>(what: string, convert: () => T) => T} */
  #usable (what, convert) {
    try {
      return convert()
    } catch (error) {
      if (!(error instanceof Opaque)) throw error
      throw new Misuse(`in ${what}, ${error.explain('the whole')}: return data instead, such as the library's own encoding`)
    }
  }
}
