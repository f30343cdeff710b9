// Which objects show all their state in their fields, and names for classes and functions that hold in any process.
import { createHash } from 'node:crypto'
import { types } from 'node:util'
import { builtins, oddArray, plainArray } from './builtins.js'
import { Opaque } from './errors.js'
import { allFunctions } from './inspector.js'

/**
 * @typedef {object} Kind what objects with one prototype have in common
 * @property {string} name
 * @property {import('./builtins.js').Builtin} builtin the class that it extends in the end
 * @property {object | null} [prototype] unless it is the built-in's own
 */

/** @type {[RegExp, string][]} what gives a class away, in the source of its methods */
const signsOfHiding = [
  [/\{\s*\[native code\]\s*\}\s*$/, 'whose state is native'],
  [/\.\s*#[\p{ID_Start}$_]/u, 'which has #private fields'],
  [/__wbg_ptr|__destroy_into_raw|\bthis\.\$\$(?![\w$])/, 'whose state is in WebAssembly'],
  [/\.[gs]et\(\s*this\s*[,)]/, 'which keeps state in a table outside itself']
]

/** @type {WeakSet<object> | undefined} */
let weakKeys

/**
 * Compilers turn #private fields into WeakMaps, and wrappers of native memory register to be finalized. Nothing on
 * the object shows either, so from here on such objects are noted as it happens.
 * @returns {WeakSet<object>}
 */
function watchWeakKeys () {
  const keys = new WeakSet()
  const note = WeakSet.prototype.add.bind(keys)
  /** @type {[any, string][]} */
  const methods = [[WeakMap.prototype, 'set'], [WeakMap.prototype, 'getOrInsert'], [WeakMap.prototype, 'getOrInsertComputed'],
    [WeakSet.prototype, 'add'], [FinalizationRegistry.prototype, 'register']]
  for (const [prototype, name] of methods) {
    const original = prototype[name]
    if (!original) continue
    prototype[name] = function (/** @type {any[]} */ ...args) {
      const result = original.apply(this, args)
      note(args[0])
      return result
    }
  }
  return keys
}

/** @type {(text: string) => string} */
export const digest = (text) => createHash('sha256').update(text, 'utf16le').digest('base64url').slice(0, 22)

/** @type {(code: Function) => string} */
const sourceOf = (code) => Function.prototype.toString.call(code)

/** @type {(prototype: object) => string} */
const classNameOf = (prototype) => String(Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value?.name || 'Object')

/**
 * A function, symbol or class that the program defines once is a constant, which its text names. A second one with
 * the same text shows that they are made as it runs, and may each hold something of their own.
 */
export class Catalog {
  #weakKeys = weakKeys ??= watchWeakKeys()
  /** @type {Map<object | null, Kind>} */
  #kinds = new Map([...builtins].map(([prototype, builtin]) => [prototype, { name: builtin.name, builtin }]))
  /** @type {Map<string, Kind>} */
  #kindsByName = new Map([...this.#kinds.values(), odd({ name: 'Array', builtin: plainArray })].map((kind) => [kind.name, kind]))
  /** @type {Map<Function | symbol, string>} */
  #constants = new Map()
  /** @type {Set<string>} */
  #constantNames = new Set()

  /** @type {(object: object) => Kind} */
  kindOf (object) {
    if (types.isProxy(object)) throw new Opaque('a Proxy')
    const prototype = Object.getPrototypeOf(object)
    if (!prototype && (types.isExternal(object) || types.isModuleNamespaceObject(object))) throw new Opaque('a native object')
    const kind = this.#kindFor(prototype)
    if (this.#weakKeys.has(object)) throw new Opaque('an object with state in a WeakMap, a WeakSet or native memory')
    if (Array.isArray(object) !== (kind.builtin === plainArray)) throw new Opaque('an object with the prototype of another class')
    return kind.builtin !== plainArray || isPlain(/** @type {unknown[]} */ (object)) ? kind : odd(kind)
  }

  /**
   * A message may come from another process, and hold a class that this one has not met yet.
   * @type {(name: string) => Kind}
   */
  kindNamed (name) {
    if (name.startsWith('odd ')) return odd(this.kindNamed(name.slice('odd '.length)))
    if (!this.#kindsByName.has(name)) {
      for (const prototype of loadedPrototypes(name.slice(0, name.lastIndexOf('#')))) {
        try {
          this.#kindFor(prototype)
        } catch {
          // It only shares the name.
        }
      }
    }
    const kind = this.#kindsByName.get(name)
    if (!kind) throw new Opaque(`an instance of ${name}, a class that only another process has loaded`)
    return kind
  }

  /** @type {(constant: Function | symbol) => string} */
  nameOf (constant) {
    let name = this.#constants.get(constant)
    if (name) return name
    if (typeof constant === 'function') name = `${constant.name}#${digest(sourceOf(constant))}`
    else name = Symbol.keyFor(constant) === undefined ? String(constant) : `Symbol.for(${constant.description})`
    if (this.#constantNames.has(name)) throw new Opaque(typeof constant === 'function' ? 'a closure' : 'a symbol that is made as the program runs')
    this.#constantNames.add(name)
    this.#constants.set(constant, name)
    return name
  }

  /** @type {(prototype: object | null) => Kind} */
  #kindFor (prototype) {
    return this.#kinds.get(prototype) ?? this.#examine(/** @type {object} */ (prototype))
  }

  /** @type {(prototype: object) => Kind} */
  #examine (prototype) {
    if (types.isProxy(prototype)) throw new Opaque('an object that inherits from a Proxy')
    const className = classNameOf(prototype)
    const members = Reflect.ownKeys(prototype).flatMap((key) => {
      const { value, get, set } = /** @type {PropertyDescriptor} */ (Object.getOwnPropertyDescriptor(prototype, key))
      return get || set ? [get, set].filter(Boolean) : [value]
    })
    const sources = members.filter((member) => typeof member === 'function').map(sourceOf)
    for (const [sign, reason] of signsOfHiding) {
      if (sources.some((source) => sign.test(source))) throw new Opaque(`an instance of ${className}, ${reason}`)
    }
    const parent = this.#kindFor(Object.getPrototypeOf(prototype))
    if (sources.length < members.length && !Object.hasOwn(prototype, 'constructor')) throw new Opaque('an object that inherits data from another')
    const name = `${className}#${digest([parent.name, ...sources].join('\n')).slice(0, 8)}`
    if (this.#kindsByName.has(name)) throw new Opaque(`an instance of ${className}, a class that is made as the program runs`)
    const kind = { name, builtin: parent.builtin, prototype }
    this.#kinds.set(prototype, kind)
    this.#kindsByName.set(name, kind)
    return kind
  }
}

/** @type {(kind: Kind) => Kind} */
const odd = (kind) => ({ ...kind, name: `odd ${kind.name}`, builtin: oddArray })

/**
 * An array lists its elements, then "length", then any further fields.
 * @type {(array: unknown[]) => boolean}
 */
function isPlain (array) {
  const keys = Reflect.ownKeys(array)
  return keys.length === array.length + 1 && keys[array.length] === 'length' && Object.isExtensible(array)
}

/** @type {(className: string) => object[]} */
function loadedPrototypes (className) {
  return allFunctions().map((found) => Object.getOwnPropertyDescriptor(found, 'prototype')?.value)
    .filter((prototype) => typeof prototype === 'object' && prototype && classNameOf(prototype) === className)
}
