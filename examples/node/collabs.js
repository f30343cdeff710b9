// The types of Collabs. The argument picks one.
import { REFUSED, serve } from 'crdtcheck'
import * as collabs from '@collabs/collabs'
import { richText } from './rich-text.js'

/** @import { Type } from 'crdtcheck' */

/**
 * @param {string} name its class
 * @param {(init: collabs.InitToken) => collabs.Collab} make
 * @param {Type['update']} edit
 * @param {Uint8Array} [start] the saved document that all replicas begin with
 * @returns {Type}
 */
function inDocument (name, make, edit, start) {
  /** @type {(id: string, saved?: Uint8Array) => { doc: collabs.CRuntime, collab: collabs.Collab }} */
  function open (id, saved) {
    const doc = new collabs.CRuntime({ debugReplicaID: id })
    const collab = doc.registerCollab('it', make)
    if (saved) doc.load(saved)
    return { doc, collab }
  }
  return {
    name: `Collabs ${name}`,
    create: (replica) => open(`r${replica + 1}`, start),
    update ({ doc, collab }, update) {
      let message = null // an edit that changes nothing sends nothing
      let result
      const stop = doc.on('Send', (/** @type {collabs.SendEvent} */ event) => { message = event.message })
      doc.transact(() => { result = edit(collab, update) })
      stop()
      return result === REFUSED ? result : message
    },
    export: ({ doc }) => doc.save(),
    import: ({ doc }, saved) => doc.load(saved),
    deliver: ({ doc }, message) => message && doc.receive(message),
    tolerates: ['unordered', 'duplicates'],
    // An id belongs to one session, so a loaded document gets a new one.
    restart: ({ doc }) => open(`${doc.replicaID}+`, doc.save())
  }
}

/** @type {Type['update']} */
const editMap = (map, { op, path: [key], value }) => op === 'write' ? map.set(key, value) : map.delete(key)
/** @type {Type['update']} */
const editList = (list, { op, index, value }) => op === 'insert' ? list.insert(index, value) : list.delete(index)
/** @type {Type['update']} */
const count = (counter, { op }) => counter.add(op === 'increment' ? 1 : -1)
/** @type {(init: collabs.InitToken, value: string) => collabs.CConst<string>} */
const constant = (init, value) => new collabs.CConst(init, value)
/** @type {(constant: any) => string} */
const unwrap = ({ value }) => value

const { edit, updates, value } = richText({
  runs: (/** @type {collabs.CRichText} */ text) => text.formatted().map(({ values, format }) => ({ insert: values, attributes: format })),
  insert: (text, index, letter) => text.insert(index, letter, text.getFormat(index - 1)),
  delete: (text, index) => text.delete(index),
  format: (text, start, end, bold) => text.format(start, end, 'bold', bold || undefined)
})
const typist = new collabs.CRuntime({ debugReplicaID: 'r0' })
const typed = typist.registerCollab('it', (init) => new collabs.CRichText(init))
typist.transact(() => typed.insert(0, 'abc', {}))

serve({
  counter: { ...inDocument('CCounter', (init) => new collabs.CCounter(init), count), spec: 'counter', value: ({ collab }) => collab.value },
  boolean: {
    ...inDocument('CBoolean', (init) => new collabs.CBoolean(init), (flag, { op }) => flag.set(op === 'enable')),
    spec: 'enable-wins',
    value: ({ collab }) => collab.value
  },
  var: {
    ...inDocument('CVar', (init) => new collabs.CVar(init, null), (register, { value }) => register.set(value)),
    spec: 'multi-value',
    value: ({ collab }) => collab.conflicts()
  },
  'value-set': {
    ...inDocument('CValueSet', (init) => new collabs.CValueSet(init), (set, { op, element }) => op === 'add' ? set.add(element) : set.delete(element)),
    spec: 'add-wins',
    read: ({ collab }) => collab.values()
  },
  // Each add makes a new member, so a remove deletes all those with its element.
  set: {
    ...inDocument('CSet', (init) => new collabs.CSet(init, constant), (set, { op, element }) =>
      op === 'add' ? set.add(element) : [...set].filter(({ value }) => value === element).forEach((member) => set.delete(member))),
    spec: 'add-wins',
    read: ({ collab }) => new Set(Array.from(collab, unwrap))
  },
  'value-map': { ...inDocument('CValueMap', (init) => new collabs.CValueMap(init), editMap), spec: 'map(register)', value: ({ collab }) => new Map(collab) },
  map: {
    ...inDocument('CMap', (init) => new collabs.CMap(init, (inner, _, /** @type {string} */ value) => constant(inner, value)), editMap),
    spec: 'map(register)',
    value: ({ collab }) => new Map(Array.from(collab, ([key, { value }]) => [key, value]))
  },
  'lazy-map': {
    ...inDocument('CLazyMap', (init) => new collabs.CLazyMap(init, (inner) => new collabs.CVar(inner, null)), (map, { op, path: [key], value }) =>
      op === 'write' ? map.get(key).set(value) : map.get(key).clear()),
    spec: 'map(register)',
    value: ({ collab }) => new Map(Array.from(collab, ([key, { value }]) => [key, value]))
  },
  text: { ...inDocument('CText', (init) => new collabs.CText(init), editList), spec: 'strong-list', value: ({ collab }) => collab.toString() },
  'value-list': { ...inDocument('CValueList', (init) => new collabs.CValueList(init), editList), spec: 'strong-list', value: ({ collab }) => [...collab] },
  list: { ...inDocument('CList', (init) => new collabs.CList(init, constant), editList), spec: 'strong-list', value: ({ collab }) => Array.from(collab, unwrap) },
  'rich-text': { ...inDocument('CRichText', (init) => new collabs.CRichText(init), edit, typist.save()), updates, value: ({ collab }) => value(collab) }
})
