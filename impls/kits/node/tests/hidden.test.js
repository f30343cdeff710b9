// A fault that lies only in a corner of the state must be found with the defaults as it is by replay alone.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { check } from '../src/index.js'
import { counter, scratch } from './helpers.js'

class Private {
  #count = 0
  bump () { return ++this.#count }
}
const [weak, strong, key] = [new WeakMap(), new Map(), Symbol('count')]
const bump = (box) => ++box.count
const inTable = (table) => (box) => table.set(box, (table.get(box) ?? 0) + 1).get(box)
function closure () {
  let count = 0
  return () => ++count
}

// Each makes a place, and counts up in it.
const corners = {
  'a private field': [() => new Private(), (box) => box.bump()],
  'a closure': [closure, (next) => next()],
  'a closure that is made later': [() => ({}), (box) => (box.next ??= closure())()],
  'a WeakMap': [() => ({}), inTable(weak)],
  'a Map of the module': [() => ({}), inTable(strong)],
  'a generator': [function * () { for (let count = 1; ; count++) yield count }, (counts) => counts.next().value],
  'a field that is not enumerable': [() => Object.defineProperty({}, 'count', { value: 0, writable: true }), bump],
  'a symbol\'s field': [() => ({ [key]: 0 }), (box) => ++box[key]],
  'a field of an array': [() => Object.assign([], { count: 0 }), bump],
  'the sign of zero': [() => [0], (box) => Object.is(box[0] = -box[0], 0) ? 2 : 1],
  sharing: [() => [{}, {}], (box) => box[0] === box[1] ? 2 : (box[0] = box[1], 1)],
  'the order of a Set': [() => new Set([1, 2]), (set) => { const [first] = set; set.delete(first); set.add(first); return first }]
}

for (const [name, [make, count]] of Object.entries(corners)) {
  test(`a fault in ${name}`, async (t) => {
    // An update changes nothing but the corner, so a dump that missed it would take the second for the first.
    const type = {
      ...counter,
      spec: undefined,
      updates: ['mark'],
      create: (id) => ({ ...counter.create(id), corner: make() }),
      update (state) { if (count(state.corner) === 2) throw new Error('the second mark') }
    }
    const verdictOf = (type) => check(t, type, { replicas: 2, ops: 2, saved: scratch(t) }).catch(({ message }) => message)
    const byDefault = await verdictOf(type)
    for (const verdict of [byDefault, await verdictOf({ ...type, clone: false, dump: false })]) assert.match(verdict, /FAIL.*2 updates, 1 replica.*the second mark/s)
    // The checker's cross-examination is a net under the kit, and only the module's Map should need it.
    assert.equal(/same dump/.test(byDefault), name === 'a Map of the module')
  })
}
