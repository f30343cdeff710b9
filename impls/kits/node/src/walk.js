// What copying and encoding share: the way through an object's fields.
import { plainArray } from './builtins.js'
import { Opaque } from './errors.js'

/** @import { Catalog, Kind } from './catalog.js' */

/** @typedef {string | symbol} Key */

/** @type {(field: PropertyDescriptor) => boolean | undefined} */
export const isOrdinary = (field) => field.writable && field.enumerable && field.configurable

/** @type {(kind: Kind, text: string | undefined) => any} */
export function make ({ builtin, prototype }, text) {
  if (!prototype) return builtin.make(text)
  return builtin.name.endsWith('Object') ? Object.create(prototype) : Object.setPrototypeOf(builtin.make(text), prototype)
}

/**
 * The object's own fields, less those that its built-in class accounts for.
 * @type {(object: object, kind: Kind) => Key[]}
 */
export function keysOf (object, { builtin }) {
  if (builtin === plainArray) return []
  /** @type {Key[]} */
  const keys = Object.getOwnPropertyNames(object) // with the symbols, three times as fast as Reflect.ownKeys
  for (const symbol of Object.getOwnPropertySymbols(object)) keys.push(symbol)
  return builtin.bytes && 'BYTES_PER_ELEMENT' in object ? keys.slice(/** @type {Uint8Array} */ (object).length) : keys
}

/** One pass over one value. */
export class Walk {
  /** @type {Key[]} the fields that lead to where it is */
  path = []
  /** @type {Buffer[]} */
  #memories = []

  /**
   * @param {Catalog} catalog
   * @param {string[][]} ignored the ends of paths to leave out
   */
  constructor (catalog, ignored) {
    this.catalog = catalog
    this.ignored = ignored
  }

  /**
   * Runs the pass. Whatever stops it, a stack overflow too, means that the value is beyond it.
   * @type {<T>(pass: () => T) => T}
   */
  run (pass) {
    try {
      return pass()
    } catch (error) {
      const opaque = error instanceof Opaque ? error : new Opaque(`beyond the kit's reach (${error})`)
      opaque.path = this.path.slice(0, 8).map(String)
      throw opaque
    }
  }

  /** @type {(key: Key) => boolean} */
  ignores (key) {
    for (const end of this.ignored) {
      if (end.at(-1) === key && end.slice(0, -1).every((name, i) => name === this.path.at(i + 1 - end.length))) return true
    }
    return false
  }

  /**
   * Bytes are copied and dumped view by view, which is right only if no other way leads to a view's memory.
   * The rest of a Buffer's is a pool, and nobody's business.
   * @type {(object: object, bytes: Buffer) => void}
   */
  claim (object, bytes) {
    /** @type {(a: Buffer, b: Buffer) => boolean} */
    const startsBeforeEnd = (a, b) => a.byteOffset < b.byteOffset + b.length
    const overlaps = this.#memories.some((other) => other.buffer === bytes.buffer && startsBeforeEnd(other, bytes) && startsBeforeEnd(bytes, other))
    if (overlaps || (bytes.length < bytes.buffer.byteLength && !Buffer.isBuffer(object))) throw new Opaque('one of several views of some memory')
    this.#memories.push(bytes)
  }
}
