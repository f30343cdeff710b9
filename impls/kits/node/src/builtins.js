// The built-in classes whose whole state the kit can take apart and put together. Subclasses may override any
// method, so only those of the built-in itself are called.
import { Opaque } from './errors.js'

/**
 * @typedef {object} Builtin
 * @property {string} name
 * @property {(object: any) => string} [text] the state of one that holds no other values
 * @property {(text: any) => object} make
 * @property {(object: any) => unknown[]} [items] the values that it holds; a Map's keys and values alternate
 * @property {(object: any, items: any[]) => void} [fill]
 * @property {number} [entrySize] how many items make one entry, if the order of entries may be without meaning
 * @property {(object: any) => Buffer} [bytes] the memory that it looks at
 */

/** @type {Builtin} */
export const plainObject = { name: 'Object', make: () => ({}) }

/** @type {Builtin} */
export const plainArray = {
  name: 'Array',
  make: () => [],
  items: (array) => array,
  fill (array, items) {
    for (let i = 0; i < items.length; i++) array[i] = items[i]
  }
}

/** @type {Builtin} one with holes, further fields or fixed elements, all of which are then fields */
export const oddArray = { name: 'odd Array', make: () => [] }

/** @type {(text: string) => ArrayBuffer} */
const memory = (text) => new Uint8Array(Buffer.from(text, 'base64')).buffer

/** @type {(name: string, wrap: (memory: ArrayBuffer) => object) => Builtin} */
function binary (name, wrap) {
  /** @type {(object: any) => Buffer} */
  function bytes (object) {
    const whole = ArrayBuffer.isView(object) ? object.buffer : object
    if (whole.resizable || whole[Symbol.toStringTag] === 'SharedArrayBuffer') throw new Opaque('shared or resizable memory')
    return Buffer.from(whole, object.byteOffset, object.byteLength)
  }
  return { name, bytes, text: (object) => bytes(object).toString('base64'), make: (text) => wrap(memory(text)) }
}

const views = [DataView, Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array,
  Float32Array, Float64Array, BigInt64Array, BigUint64Array]

/** @type {Map<object | null, Builtin>} by prototype */
export const builtins = new Map(/** @type {[object | null, Builtin][]} */ ([
  [null, { name: 'bare Object', make: () => Object.create(null) }],
  [Object.prototype, plainObject],
  [Array.prototype, plainArray],
  [Map.prototype, {
    name: 'Map',
    entrySize: 2,
    make: () => new Map(),
    items (map) {
      const items = []
      for (const [key, value] of Map.prototype.entries.call(map)) items.push(key, value)
      return items
    },
    fill (map, items) {
      for (let i = 0; i < items.length; i += 2) Map.prototype.set.call(map, items[i], items[i + 1])
    }
  }],
  [Set.prototype, {
    name: 'Set',
    entrySize: 1,
    make: () => new Set(),
    items: (set) => [...Set.prototype.values.call(set)],
    fill (set, items) {
      for (const item of items) Set.prototype.add.call(set, item)
    }
  }],
  [Date.prototype, { name: 'Date', text: (date) => String(Date.prototype.getTime.call(date)), make: (text) => new Date(Number(text)) }],
  [RegExp.prototype, {
    name: 'RegExp',
    text: (pattern) => `${pattern.flags}/${pattern.source}`,
    make: (text) => new RegExp(text.slice(text.indexOf('/') + 1), text.slice(0, text.indexOf('/')))
  }],
  [ArrayBuffer.prototype, binary('ArrayBuffer', (memory) => memory)],
  [Buffer.prototype, binary('Buffer', (memory) => Buffer.from(memory))],
  ...views.map((View) => [View.prototype, binary(View.name, (memory) => new (/** @type {any} */ (View))(memory))])
]))
