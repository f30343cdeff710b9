// Automerge's own types. The argument picks one; after it, "delta" exchanges changes as well as states.
import { REFUSED, serve } from 'crdtcheck'
import * as Automerge from '@automerge/automerge'
import { automergeDoc, change } from './automerge-doc.js'
import { richText } from './rich-text.js'

/** @import { Type } from 'crdtcheck' */

/** @type {(view: (doc: Automerge.Doc<object>) => object) => Type} */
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

const { edit, ...rich } = richText({
  runs: ({ doc }) => Automerge.spans(doc, ['text']).map((span) => ({ insert: span.value, attributes: span.type === 'text' && span.marks })),
  insert: (replica, index, text) => change(replica, (doc) => Automerge.splice(doc, ['text'], index, 0, text)),
  delete: (replica, index) => change(replica, (doc) => Automerge.splice(doc, ['text'], index, 1)),
  format: (replica, start, end, bold) => change(replica, (doc) => Automerge.mark(doc, ['text'], { start, end, expand: 'after' }, 'bold', bold || null))
})

/** @type {(type: Type) => Type} */
const withChanges = (type) => ({
  ...type,
  update (replica, update) {
    const heads = Automerge.getHeads(replica.doc)
    return type.update(replica, update) === REFUSED ? REFUSED : Automerge.saveSince(replica.doc, heads)
  },
  deliver (replica, changes) { replica.doc = Automerge.loadIncremental(replica.doc, changes) },
  omitsParked: true,
  tolerates: ['unordered', 'duplicates']
})

/** @type {Record<string, Type>} */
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
  'rich-text': { ...automergeDoc({ text: 'abc' }), ...rich, name: 'Automerge text with marks', update: edit },
  list: {
    ...automergeDoc({ list: [] }),
    name: 'Automerge list',
    spec: 'strong-list',
    update: (replica, { op, index, value }) =>
      change(replica, (doc) => op === 'insert' ? doc.list.splice(index, 0, new Automerge.ImmutableString(value)) : doc.list.splice(index, 1)),
    value: ({ doc }) => doc.list.map(String)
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

serve(process.argv[3] === 'delta' ? Object.fromEntries(Object.entries(types).map(([name, type]) => [name, withChanges(type)])) : types)
