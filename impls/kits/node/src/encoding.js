// Any value as JSON text, and back. Plain data is written as it is, and all else as an object with the key "$".
import { plainArray, plainObject } from './builtins.js'
import { Opaque } from './errors.js'
import { Walk, isOrdinary, keysOf, make } from './walk.js'

/** @import { Catalog, Kind } from './catalog.js' */
/** @import { Key } from './walk.js' */

/**
 * @typedef {object} Manner
 * @property {boolean} [travels] it will be decoded, perhaps by another process
 * @property {boolean} [live] it is a replica itself, so what shares memory matters
 * @property {boolean} [sorted] the order of keys and entries is left out
 * @property {string[][]} [ignored]
 */

/** @type {(value: unknown, catalog: Catalog, manner: Manner) => string} */
export function encode (value, catalog, manner) {
  const encoder = new Encoder(catalog, manner)
  return encoder.run(() => encoder.text(value))
}

const needsEscapes = /[^ !#-[\]-~]/

/** @type {(text: string) => string} */
const quote = (text) => needsEscapes.test(text) ? JSON.stringify(text) : `"${text}"`

/** @type {(name: string, text: string) => string} */
const tagged = (name, text) => `{"$":"${name}","is":${quote(text)}}`

/**
 * What entries are sorted by. Any order is sound; this one is cheap, and mostly the same for equal contents.
 * @type {(value: any) => string}
 */
function rank (value) {
  if (typeof value === 'string') return value
  if (typeof value !== 'object' || !value) return `\0${String(value)}`
  return Object.values(Object.getOwnPropertyDescriptors(value)).map(({ value }) => typeof value === 'object' ? '' : rank(value)).join()
}

/** @type {(items: unknown[], size: number) => unknown[]} */
function sortEntries (items, size) {
  if (items.length <= size) return items
  // By insertion: there are mostly few, and Array.prototype.sort is slow to start.
  /** @type {{ at: number, rank: string }[]} */
  const entries = []
  for (let at = 0; at < items.length; at += size) {
    const entry = { at, rank: rank(items[at]) }
    let place = entries.length
    for (; place > 0 && entries[place - 1].rank > entry.rank; place--) entries[place] = entries[place - 1]
    entries[place] = entry
  }
  const sorted = []
  for (const { at } of entries) for (let i = 0; i < size; i++) sorted.push(items[at + i])
  return sorted
}

class Encoder extends Walk {
  /** @type {Map<object, number>} objects are numbered as they are met */
  #met = new Map()

  /**
   * @param {Catalog} catalog
   * @param {Manner} manner
   */
  constructor (catalog, manner) {
    super(catalog, manner.ignored ?? [])
    this.manner = manner
  }

  /** @type {(value: any) => string} */
  text (value) {
    switch (typeof value) {
      case 'string': return quote(value)
      case 'number':
        if (Object.is(value, -0)) return tagged('number', '-0')
        return Number.isFinite(value) ? `${value}` : tagged('number', `${value}`)
      case 'boolean': return value ? 'true' : 'false'
      case 'object': return value ? this.#object(value) : 'null'
      case 'undefined': return '{"$":"undefined"}'
      case 'bigint': return tagged('bigint', `${value}`)
    }
    const key = typeof value === 'symbol' ? Symbol.keyFor(value) : undefined
    if (key !== undefined) return tagged('symbol', key)
    if (this.manner.travels) throw new Opaque(`a ${typeof value}`)
    return tagged('constant', this.catalog.nameOf(value))
  }

  /** @type {(object: object) => string} */
  #object (object) {
    const number = this.#met.get(object)
    if (number !== undefined) return `{"$":"same","is":${number}}`
    this.#met.set(object, this.#met.size)
    const text = this.#contents(object, this.catalog.kindOf(object))
    if (!this.manner.live && !this.manner.travels) this.#met.delete(object) // only cycles count
    return text
  }

  /** @type {(object: object, kind: Kind) => string} */
  #contents (object, kind) {
    const { builtin, prototype } = kind
    let text = ''
    if (builtin.bytes && this.manner.live) this.claim(object, builtin.bytes(object))
    if (builtin.text) text += `,"is":${quote(builtin.text(object))}`
    if (builtin.items) {
      const items = builtin.items(object)
      const list = this.#list(this.manner.sorted && builtin.entrySize ? sortEntries(items, builtin.entrySize) : items)
      if (builtin === plainArray && !prototype) return list
      text += `,"items":${list}`
    }
    if (!Object.isExtensible(object)) text += ',"closed":true'
    // Listing keys costs as much as there are bytes, and outside a replica bytes are only bytes.
    const fields = builtin.bytes && !prototype && !this.manner.live ? '{}' : this.#fields(object, keysOf(object, kind))
    if (builtin === plainObject && !prototype && !text && fields[0] === '{' && !Object.hasOwn(object, '$')) return fields
    return `{"$":${quote(kind.name)}${text}${fields === '{}' ? '' : `,"fields":${fields}`}}`
  }

  /** @type {(items: unknown[]) => string} */
  #list (items) {
    let text = '['
    for (let i = 0; i < items.length; i++) text += i ? ',' + this.text(items[i]) : this.text(items[i])
    return text + ']'
  }

  /**
   * An object if all fields are ordinary, or else a list of each key with its descriptor.
   * @type {(object: object, keys: Key[]) => string}
   */
  #fields (object, keys) {
    if (this.ignored.length) keys = keys.filter((key) => !this.ignores(key))
    if (this.manner.sorted) keys = /** @type {Key[]} */ (sortEntries(keys, 1))
    if (!keys.length) return '{}'
    const fields = keys.map((key) => /** @type {PropertyDescriptor} */ (Object.getOwnPropertyDescriptor(object, key)))
    const ordinary = fields.every((field, i) => isOrdinary(field) && typeof keys[i] === 'string')
    let text = ''
    for (let i = 0; i < keys.length; i++) {
      this.path.push(keys[i])
      text += `${i ? ',' : ''}${this.text(keys[i])}${ordinary ? ':' : ','}${this.text(ordinary ? fields[i].value : fields[i])}`
      this.path.pop()
    }
    return ordinary ? `{${text}}` : `[${text}]`
  }
}

/**
 * Makes anew what was encoded to travel, given the parsed JSON.
 * @type {(json: unknown, catalog: Catalog) => any}
 */
export function decode (json, catalog) {
  /** @type {object[]} */
  const met = []

  /** @type {(json: any) => any} */
  function valueOf (json) {
    if (typeof json !== 'object' || !json) return json
    if (Array.isArray(json)) return objectOf({ $: 'Array', items: json })
    if (!Object.hasOwn(json, '$')) return objectOf({ $: 'Object', fields: json })
    switch (json.$) {
      case 'undefined': return undefined
      case 'number': return Number(json.is)
      case 'bigint': return BigInt(json.is)
      case 'symbol': return Symbol.for(json.is)
      case 'same': return met[json.is]
      default: return objectOf(json)
    }
  }

  /** @type {(json: { $: string, is?: string, items?: unknown[], fields?: any, closed?: boolean }) => object} */
  function objectOf ({ $: name, is: text, items, fields, closed }) {
    const kind = catalog.kindNamed(name)
    const object = make(kind, text)
    met.push(object)
    if (items) kind.builtin.fill?.(object, items.map(valueOf))
    if (Array.isArray(fields)) {
      for (let i = 0; i < fields.length; i += 2) Object.defineProperty(object, valueOf(fields[i]), valueOf(fields[i + 1]))
    } else if (fields) {
      for (const key of Object.keys(fields)) {
        Object.defineProperty(object, key, { value: valueOf(fields[key]), writable: true, enumerable: true, configurable: true })
      }
    }
    return closed ? Object.preventExtensions(object) : object
  }

  return valueOf(json)
}
