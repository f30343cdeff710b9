// Automerge's own types. The argument picks one: map, map-tojs, text, counter or conflicts.
import * as Automerge from '@automerge/automerge'
import { automergeDoc, change } from './automerge-doc.js'
import { chosen, serve } from './serve.js'

/** @typedef {import('./serve.js').Adapter<import('./automerge-doc.js').Replica>} Adapter */

/** @type {(view: (doc: Automerge.Doc<object>) => object) => Adapter} */
const map = (view) => ({
  ...automergeDoc(),
  name: 'Automerge map',
  spec: 'map(register)',
  update (replica, { op, path: [key], value }) {
    change(replica, (doc) => {
      if (op === 'write') doc[key] = new Automerge.ImmutableString(value)
      else delete doc[key]
    })
  },
  value: ({ doc }) => Object.fromEntries(Object.entries(view(doc)).map(([key, value]) => [key, String(value)]))
})

/** @type {Record<string, Adapter>} */
const types = {
  map: map((doc) => doc),
  // toJS builds the object anew, where the document's own is patched after each merge.
  'map-tojs': map(Automerge.toJS),
  text: {
    ...automergeDoc({ text: '' }),
    name: 'Automerge text',
    spec: 'strong-list',
    update: (replica, { op, index, value }) =>
      change(replica, (doc) => Automerge.splice(doc, ['text'], index, op === 'delete' ? 1 : 0, value)),
    value: ({ doc }) => doc.text
  },
  counter: {
    ...automergeDoc({ count: new Automerge.Counter() }),
    name: 'Automerge counter',
    spec: 'counter',
    update: (replica, { op }) => change(replica, (doc) => doc.count.increment(op === 'increment' ? 1 : -1)),
    value: ({ doc }) => doc.count.value
  },
  // A key with its conflicts is a multi-value register.
  conflicts: {
    ...automergeDoc(),
    name: 'Automerge conflicts',
    spec: 'multi-value',
    update: (replica, { value }) => change(replica, (doc) => { doc.key = new Automerge.ImmutableString(value) }),
    value: ({ doc }) => Object.values(Automerge.getConflicts(doc, 'key') ?? doc).map(String)
  }
}

serve(chosen(types))
