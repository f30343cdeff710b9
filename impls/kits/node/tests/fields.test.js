import assert from 'node:assert/strict'
import { createHash } from 'node:crypto'
import { EventEmitter } from 'node:events'
import { test } from 'node:test'
import { isDeepStrictEqual } from 'node:util'
import { Catalog } from '../src/catalog.js'
import { clone } from '../src/clone.js'
import { decode, encode } from '../src/encoding.js'
import { Opaque } from '../src/errors.js'
import { valueText } from '../src/value.js'

class Point { x = 1 }
class Pixel { x = 1 }
class Bag extends Set { values () { return [].values() } }
class Stack extends Array {}
class Guarded {
  constructor () { Object.defineProperty(this, 'x', { value: 1, writable: true, enumerable: true, configurable: true }) }
  set x (_) { throw new Error('the setter ran') }
}
const key = Symbol('key')
const ascending = (a, b) => a - b
const descending = (a, b) => b - a
function getter () { return this.x }
const field = (descriptor) => Object.defineProperty({}, 'x', descriptor)
const twice = (value) => [value, value]
const cycle = (object, link) => { link(object); return object }

// No two are alike. Those of the first list can travel too.
const data = [
  () => 0, () => -0, () => NaN, () => Infinity, () => 1, () => 1n, () => '1', () => true, () => null, () => undefined,
  () => '\ud800', () => '\ud801', () => '"\\\n\u2028', () => ['a,b'], () => ['a', 'b'], () => Symbol.for('key'),
  () => ({}), () => [], () => Object.create(null), () => new Map(), () => new Set(), () => Object.freeze({}), () => Object.freeze([1]),
  () => [1], () => [undefined], () => new Array(1), () => new Array(2), () => Object.assign([1], { more: 1 }), () => Stack.of(1),
  () => ({ x: 1 }), () => ({ x: undefined }), () => new Point(), () => new Pixel(), () => new Guarded(), () => Object.seal({ x: 1 }),
  () => field({ value: 1 }), () => field({ value: 2 }), () => field({ value: 1, writable: true }),
  () => ({ $: 'undefined' }), () => ({ $: 'same', is: 0 }), () => JSON.parse('{"__proto__":{"x":1}}'),
  () => new Set([1]), () => new Set(['1']), () => new Bag([1]), () => new Bag([2]), () => Object.assign(new Set([1]), { more: 1 }),
  () => new Map([[1, 2]]), () => new Map([[2, 1]]), () => new Map([[{ x: 1 }, 2]]),
  () => new Date(1), () => new Date(2), () => /a\//, () => /a\//g, () => Object.assign(/a\//g, { lastIndex: 1 }),
  () => Uint8Array.of(1), () => Uint8Array.of(2), () => Int8Array.of(1), () => Buffer.from([1]), () => Uint8Array.of(1).buffer,
  () => new DataView(Uint8Array.of(1).buffer), () => Float64Array.of(-0), () => Float64Array.of(0),
  () => [{}, {}], () => twice({}), () => twice(new Map()), () => [new Map(), new Map()], () => [Buffer.from('a'), Buffer.from('a')],
  () => cycle({}, (a) => { a.x = a }), () => cycle({}, (a) => { a.x = { x: a } }), () => cycle(new Set(), (a) => a.add(a))
]
const states = [...data, () => key, () => ({ [key]: 1 }), () => ({ [key]: 2 }), () => ({ ascending }), () => ({ ascending: descending }),
  () => field({ get: getter }), () => field({ set: getter }), () => new EventEmitter(), () => Object.assign(Uint8Array.of(1), { more: 1 })]

const dump = (value, catalog, more) => encode(value, catalog, { live: true, sorted: true, ...more })

test('unlike states dump differently, and like ones alike in any catalog', () => {
  const catalog = new Catalog()
  const dumps = states.map((make) => dump(make(), catalog))
  assert.deepEqual(dumps.filter((text, i) => dumps.indexOf(text) !== i), [])
  const other = new Catalog()
  assert.deepEqual(states.toReversed().map((make) => dump(make(), other)).reverse(), dumps)
})

test('copies and decoded messages equal their originals', () => {
  const catalog = new Catalog()
  for (const make of states) {
    const copies = [clone(make(), catalog, [])]
    if (data.includes(make)) copies.push(decode(JSON.parse(encode(make(), catalog, { travels: true })), new Catalog()))
    for (const copy of copies) {
      assert.deepEqual(copy, make(), String(make))
      assert.equal(dump(copy, catalog, { sorted: false }), dump(make(), catalog, { sorted: false }))
    }
  }
})

test('order is left out only when sorting, and a copy keeps it', () => {
  const catalog = new Catalog()
  for (const from of [Object.fromEntries, (pairs) => new Map(pairs), (pairs) => new Set(pairs)]) {
    const [one, other] = [from([['a', 1], ['b', 2]]), from([['b', 2], ['a', 1]])]
    assert.equal(dump(one, catalog), dump(other, catalog))
    assert.notEqual(dump(one, catalog, { sorted: false }), dump(clone(other, catalog, []), catalog, { sorted: false }))
  }
})

test('random graphs: dumps agree with isDeepStrictEqual, and copies and messages with structuredClone', () => {
  const catalog = new Catalog()
  let draws = 0
  const below = (n) => createHash('md5').update(`${draws++}`).digest()[0] % n
  const graph = (depth, made) => {
    if (!depth || !below(4)) return made?.length && below(2) ? made[below(made.length)] : [0, '0', null][below(3)]
    const object = [[], {}, new Map(), new Set()][below(4)]
    made?.push(object)
    for (let n = below(3); n > 0; n--) {
      const [name, child] = ['ab'[below(2)], graph(depth - 1, made)]
      if (object instanceof Map) object.set(name, child)
      else if (object instanceof Set) object.add(made ? child : name)
      else object[Array.isArray(object) ? object.length : name] = child
    }
    return object
  }
  const trees = Array.from({ length: 250 }, () => graph(2))
  const dumps = trees.map((tree) => dump(tree, catalog))
  trees.forEach((a, i) => trees.forEach((b, j) => assert.equal(dumps[i] === dumps[j], isDeepStrictEqual(a, b), dumps[i] + dumps[j])))
  for (let i = 0; i < 500; i++) {
    const made = []
    const original = graph(4, made)
    const copies = [clone(original, catalog, []), decode(JSON.parse(encode(original, catalog, { travels: true })), catalog)]
    const yardstick = structuredClone(original)
    for (const object of made) object.changed = true
    for (const copy of copies) assert.equal(dump(copy, catalog, { sorted: false }), dump(yardstick, catalog, { sorted: false }))
  }
})

test('hidden state is noticed', () => {
  class Private { #x = 1; x () { return this.#x } }
  class Heir extends Private {}
  class Wrapper { free () { this.__wbg_ptr = 0 } }
  const [weak, strong, finalizer] = [new WeakMap(), new Map(), new FinalizationRegistry(() => {})]
  class Tabled { constructor () { strong.set(this, 1) } }
  const chain = () => Array.from({ length: 100_000 }).reduce((next) => ({ next }), null)
  const hiders = [
    [() => new Private(), /#private/], [() => new Heir(), /#private/], [() => new Wrapper(), /WebAssembly/], [() => new Tabled(), /table/],
    [() => cycle({}, (a) => weak.set(a, 1)), /WeakMap/], [() => cycle({}, (a) => finalizer.register(a, 1)), /native memory/],
    [() => () => 1, /closure/], [() => getter.bind({}), /closure/], [() => ({ get x () { return 1 } }), /closure/],
    [() => new class {}(), /made as the program runs/], [() => Object.create({ x () {} }), /made as the program runs/],
    [() => Object.create({ x: 1 }), /inherits data/], [() => new Proxy({}, {}), /Proxy/], [() => Object.create(new Proxy({}, {})), /Proxy/],
    [() => new WeakMap(), /native/], [() => new WeakRef({}), /native/], [() => Promise.resolve(), /native/], [() => [].values(), /native/],
    [() => (function * () {})(), /native/], [() => Object(1), /native/], [() => new URL('a:b'), /private/], [() => createHash('md5'), /native/],
    [() => new WebAssembly.Memory({ initial: 1 }), /native/], [() => new Int32Array(new SharedArrayBuffer(4)), /shared/],
    [() => new Uint8Array(2).subarray(1), /views/], [() => cycle([Buffer.from('ab')], (a) => a.push(a[0].subarray(1))), /views/],
    [() => Object.create(Map.prototype), /reach/], [chain, /reach/]
  ]
  for (const [make, reason] of hiders) {
    for (const walk of [dump, (value, catalog) => clone(value, catalog, [])]) {
      const catalog = new Catalog()
      assert.throws(() => [0, 1].map(() => walk({ a: new Map([[1, { b: make() }]]) }, catalog)),
        (error) => error instanceof Opaque && error.explain('').startsWith('the field a.b') && reason.test(error.message), String(make))
    }
  }
  assert.throws(() => dump([Symbol('id'), Symbol('id')], new Catalog()), /symbol/)
})

test('ignored fields and frozen constants are shared', () => {
  const ignored = [['log'], ['store', 'cache']]
  const make = (n) => ({ store: { log: new WeakMap(), cache: [n] }, cache: [0], mark: Object.freeze({ name: 'gone' }), box: Object.freeze({ list: [] }) })
  const [catalog, state] = [new Catalog(), make(1)]
  const copy = clone(state, catalog, ignored)
  assert.deepEqual([copy.store.log === state.store.log, copy.store.cache === state.store.cache, copy.mark === state.mark], [true, true, true])
  assert.deepEqual([copy.cache === state.cache, copy.box.list === state.box.list], [false, false])
  assert.equal(dump(state, catalog, { ignored }), dump(make(2), catalog, { ignored }))
  assert.notEqual(dump(state, catalog, { ignored }), dump({ ...state, cache: [1] }, catalog, { ignored }))
})

test('unlike values stay unlike, or are rejected', () => {
  const values = [null, undefined, NaN, Infinity, 1, 1n, '1', {}, { a: undefined }, { a: null }, [], [1], new Set([1]), { $Set: [1] }, { $$Set: [1] },
    new Map([['a', null]]), new Map([[1, 1]]), new Map([['1', 1]]), new Date(1), new Date(2), Uint8Array.of(1), Int8Array.of(1)]
  assert.equal(new Set(values.map((value) => JSON.stringify(JSON.parse(valueText(value, true))))).size, values.length)
  assert.equal(valueText(new Set([1, 2]), true), valueText(new Set([2, 1]), true))
  assert.equal(valueText(new Map([['$a', new Set(['x'])], ['b', 2n]]), false), '{"$a":["x"],"b":2}')
  for (const value of [new Point(), new Bag(), ascending, key, { [key]: 1 }, new Array(1), cycle([], (a) => a.push(a))]) {
    assert.throws(() => valueText([value], true), /cannot be compared/)
  }
})
