// The types of the npm package crdts. The argument picks one; the default is or-set.
import { REFUSED, serve } from 'crdtcheck'
import { GCounter, GSet, LWWSet, ORSet, PNCounter, TwoPSet } from 'crdts'

/** @import { Type } from 'crdtcheck' */

/** @type {(Class: any, spec: string, update: Type['update']) => Type} */
const set = (Class, spec, update) => ({
  name: `crdts ${Class.name}`,
  spec,
  create: () => new Class(),
  update,
  merge: (set, from) => set.merge(from),
  read: (set) => set.values(),
  restart: (set) => Class.from(JSON.parse(JSON.stringify(set)))
})

/** @type {(Class: any, spec: string) => Type} */
const counter = (Class, spec) => ({
  ...set(Class, spec, (counter, { op }) => counter[op]()),
  create: (replica) => new Class(`r${replica + 1}`),
  read: undefined,
  value: (counter) => counter.value
})

process.argv[2] ??= 'or-set'
serve({
  'or-set': set(ORSet, 'add-wins', (set, { op, element, tag }) => set[op](element, tag)),
  'lww-set': set(LWWSet, 'lww-add', (set, { op, element, time }) => set[op](element, time)),
  'g-set': set(GSet, 'grow-only', (set, { element }) => set.add(element)),
  // A two-phase set removes only what it has, by design.
  '2p-set': set(TwoPSet, 'two-phase', (set, { op, element }) => op === 'remove' && !set.has(element) ? REFUSED : set[op](element)),
  'g-counter': counter(GCounter, 'grow-counter'),
  'pn-counter': counter(PNCounter, 'counter')
})
