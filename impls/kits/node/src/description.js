// What the user says of a type.
import { Misuse } from './errors.js'

/** @import { Type } from './index.js' */

export const REFUSED = Symbol.for('crdtcheck.refused')

/** @type {Record<string, (value: unknown) => boolean>} */
const shapes = {
  'a string': (value) => typeof value === 'string',
  'true or false': (value) => typeof value === 'boolean',
  'an array of strings': (value) => Array.isArray(value) && value.every((item) => typeof item === 'string'),
  'a function': (value) => typeof value === 'function',
  'a function or false': (value) => typeof value === 'function' || value === false
}

/** @type {Record<keyof Type, string>} */
const fields = {
  name: 'a string',
  spec: 'a string',
  kinds: 'an array of strings',
  updates: 'an array of strings',
  create: 'a function',
  update: 'a function',
  merge: 'a function',
  deliver: 'a function',
  read: 'a function',
  value: 'a function',
  invariant: 'a function',
  export: 'a function',
  import: 'a function',
  flush: 'a function',
  join: 'a function',
  restart: 'a function',
  clone: 'a function or false',
  dump: 'a function or false',
  show: 'a function',
  ignore: 'an array of strings',
  ordered: 'true or false',
  drop: 'a function',
  clock: 'true or false',
  symmetric: 'true or false',
  portable: 'true or false',
  omitsParked: 'true or false',
  tolerates: 'an array of strings',
  build: 'a string'
}

/**
 * A misspelt or unused field would leave something unchecked, so each is an error.
 * @param {Type} type
 * @returns {void}
 */
export function validate (type) {
  /** @type {(holds: unknown, fault: string) => void} */
  const need = (holds, fault) => {
    if (!holds) throw new Misuse(`the type ${fault}`)
  }
  need(typeof type === 'object' && type, 'must be an object with create, update and so on')
  for (const [field, value] of Object.entries(type)) {
    need(Object.hasOwn(fields, field), `has the unknown field ${field}; the fields are ${Object.keys(fields).join(', ')}`)
    const shape = fields[/** @type {keyof Type} */ (field)]
    need(value === undefined || shapes[shape](value), `has a field ${field} that is not ${shape}`)
  }
  need(type.create, 'needs create')
  need(type.update, 'needs update')
  need(!type.read !== !type.value, 'needs either read, for a set, or value')
  need(!type.export === !type.import, 'needs both export and import, or neither')
  need(!(type.merge && type.export), 'has merge as well as export and import, which stand in for it')
  need(type.merge || type.export || type.deliver, 'needs merge, export and import, or deliver')
  need(!type.flush || type.deliver, 'has flush, and so needs deliver')
  need(!type.join || styleOf(type) === 'delta', 'has join, and so needs deliver as well as merge or import')
}

/** @type {(type: Type) => 'state' | 'op' | 'delta'} */
export function styleOf (type) {
  if (!type.deliver) return 'state'
  return type.merge || type.import ? 'delta' : 'op'
}
