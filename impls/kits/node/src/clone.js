// The default copy of a state.
import { Walk, isOrdinary, keysOf, make } from './walk.js'

/** @import { Catalog } from './catalog.js' */

/** @type {<T>(state: T, catalog: Catalog, ignored: string[][]) => T} */
export function clone (state, catalog, ignored) {
  const copier = new Copier(catalog, ignored)
  return copier.run(() => copier.copy(state))
}

class Copier extends Walk {
  /** @type {Map<object, object>} */
  #copies = new Map()

  /** @type {(value: any) => any} */
  copy (value) {
    if (typeof value === 'object' && value) return this.#copies.get(value) ?? this.#object(value)
    if (typeof value === 'function') this.catalog.nameOf(value) // copies may share a constant, but not a closure
    return value
  }

  /** @type {(object: object) => object} */
  #object (object) {
    const kind = this.catalog.kindOf(object)
    const { builtin } = kind
    if (builtin.bytes) this.claim(object, builtin.bytes(object))
    const copy = make(kind, builtin.text?.(object))
    this.#copies.set(object, copy)
    if (builtin.items) {
      const items = builtin.items(object)
      const copies = []
      for (let i = 0; i < items.length; i++) copies.push(this.copy(items[i]))
      builtin.fill?.(copy, copies)
    }
    let holdsCopies = false
    for (const key of keysOf(object, kind)) {
      const field = /** @type {PropertyDescriptor} */ (Object.getOwnPropertyDescriptor(object, key))
      if (!this.ignores(key)) {
        this.path.push(key)
        const { value } = field
        if ('value' in field) field.value = this.copy(value)
        else this.copy([field.get, field.set])
        holdsCopies ||= !Object.is(value, field.value)
        this.path.pop()
      }
      // Assigning is faster, but would run an inherited setter.
      if (isOrdinary(field) && !(key in copy)) copy[key] = field.value
      else Object.defineProperty(copy, key, field)
    }
    if (Object.isExtensible(object)) return copy
    if (holdsCopies || builtin.items || builtin.text || !Object.isFrozen(object)) return Object.preventExtensions(copy)
    // Nothing in it can change, and it may be a constant that the library knows by its identity.
    this.#copies.set(object, object)
    return object
  }
}
