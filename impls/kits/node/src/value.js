// What a read gives, as JSON text. Values that differ stay different, which JSON.stringify does not see to.
import { inspect, types } from 'node:util'
import { Misuse } from './errors.js'

/** @type {(elements: any) => string} */
export function elementsText (elements) {
  if (typeof elements !== 'object' || !elements?.[Symbol.iterator]) {
    throw new Misuse(`read returned ${inspect(elements)}, but must return the elements of a set; other types have value`)
  }
  return valueText([...elements], false)
}

/**
 * @param {unknown} whole
 * @param {boolean} own whether the type is the user's own. Any other has a specification, which wants an object of a
 *   Map, a list of a Set and a number of a BigInt.
 * @returns {string}
 */
export function valueText (whole, own) {
  /** @type {object[]} */
  const enclosing = []
  /** @type {(name: string, text: string) => string} */
  const tagged = (name, text) => `{"$${name}":${text}}`
  /** @type {(entries: [string, unknown][]) => string} */
  const fields = (entries) => `{${entries.map(([key, value]) => `${JSON.stringify(own && key[0] === '$' ? '$' + key : key)}:${text(value)}`).sort()}}`
  /** @type {(what: string) => Misuse} */
  const unfit = (what) => new Misuse(`a read holds ${what}, which cannot be compared: return arrays, plain objects, Maps or Sets of its data`)

  /** @type {(value: any) => string} */
  function text (value) {
    switch (typeof value) {
      case 'number': return Number.isFinite(value) ? `${value}` : tagged('number', `"${value}"`)
      case 'bigint': return own ? tagged('bigint', `${value}`) : `${value}`
      case 'undefined': return own ? tagged('undefined', 'true') : 'null'
      case 'function': case 'symbol': throw unfit(`a ${typeof value}`)
    }
    if (typeof value !== 'object' || !value) return JSON.stringify(value)
    if (enclosing.includes(value)) throw unfit('a cycle')
    enclosing.push(value)
    const result = objectText(value)
    enclosing.pop()
    return result
  }

  /** @type {(object: any) => string} */
  function objectText (object) {
    if (Array.isArray(object)) {
      if (own && Object.keys(object).length !== object.length) throw unfit('an array with holes or named fields')
      return `[${[...object].map(text)}]`
    }
    const prototype = Object.getPrototypeOf(object)
    if (!prototype || prototype === Object.prototype) {
      if (!types.isProxy(object) && Object.getOwnPropertySymbols(object).some((key) => Object.prototype.propertyIsEnumerable.call(object, key))) {
        throw unfit('a symbol as a key')
      }
      return fields(Object.entries(object))
    }
    if (prototype === Set.prototype) {
      const list = `[${[...object].map(text).sort()}]`
      return own ? tagged('Set', list) : list
    }
    if (prototype === Map.prototype) {
      if (!own && [...object.keys()].every((key) => typeof key === 'string')) return fields([...object])
      return tagged('Map', `[${[...object].map(text).sort()}]`)
    }
    if (prototype === Date.prototype) return tagged('Date', text(object.getTime()))
    if (types.isTypedArray(object)) return tagged(object[Symbol.toStringTag], text([...object]))
    throw unfit(`an instance of ${object.constructor?.name || 'a class'}`)
  }

  return text(whole)
}
