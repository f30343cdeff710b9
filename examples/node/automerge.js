// The keys of an Automerge map, as a set.
import * as Automerge from '@automerge/automerge'
import { REFUSED, serve } from './serve.js'

/**
 * A change gives a new document and outdates the old one, hence the box.
 * @typedef {{ actor: string, doc: Automerge.Doc<Record<string, unknown>> }} Replica
 */

serve({
  name: 'Automerge map keys',
  style: 'state',
  spec: 'add-wins',

  /** @returns {Replica} */
  create (replica) {
    const actor = (replica + 1).toString(16).padStart(8, '0')
    return { actor, doc: Automerge.init({ actor }) }
  },
  update (set, { op, element, tag }) {
    if (op === 'remove' && !Object.keys(set.doc).includes(element)) return REFUSED
    // A fixed time keeps the hashes repeatable.
    set.doc = Automerge.change(set.doc, { time: 0 }, (map) => {
      // Writing the value that a key already has does nothing, so each add writes its tag.
      if (op === 'add') map[element] = new Automerge.ImmutableString(tag)
      else delete map[element]
    })
  },
  merge (set, from) { set.doc = Automerge.merge(set.doc, from.doc) },
  read: ({ doc }) => Object.keys(doc),
  clone: ({ actor, doc }) => ({ actor, doc: Automerge.clone(doc, { actor }) }),
  // The heads are hashes over all the changes in a document.
  dump: ({ doc }) => [...Automerge.getHeads(doc)].sort(),
  restart ({ actor, doc }) {
    const saved = Automerge.save(doc)
    Automerge.free(doc)
    return { actor, doc: Automerge.load(saved, { actor }) }
  },
  drop: ({ doc }) => Automerge.free(doc)
})
