// How Automerge documents are made, merged and saved, whatever they hold.
import * as Automerge from '@automerge/automerge'

/**
 * A change gives a new document and outdates the old one, hence the box.
 * @typedef {{ actor: string, doc: Automerge.Doc<Record<string, any>> }} Replica
 */

/**
 * A fixed time keeps the hashes repeatable.
 * @type {(replica: Replica, edit: Automerge.ChangeFn<Record<string, any>>) => void}
 */
export function change (replica, edit) {
  replica.doc = Automerge.change(replica.doc, { time: 0 }, edit)
}

/** @type {(number: number) => string} */
const actorOf = (number) => number.toString(16).padStart(8, '0')

/**
 * @param {Record<string, unknown>} [shared] what all replicas begin with, from one change
 * @returns {Omit<import('./serve.js').Adapter<Replica>, 'name' | 'update'>}
 */
export function automergeDoc (shared = {}) {
  const first = { actor: actorOf(0), doc: Automerge.init({ actor: actorOf(0) }) }
  change(first, (doc) => Object.assign(doc, shared))
  /** @type {(replica: Replica) => Replica} */
  const clone = ({ actor, doc }) => ({ actor, doc: Automerge.clone(doc, { actor }) })
  return {
    style: 'state',
    create: (replica) => clone({ actor: actorOf(replica + 1), doc: first.doc }),
    merge (replica, from) { replica.doc = Automerge.merge(replica.doc, from.doc) },
    clone,
    // The heads are hashes over all the changes in a document. Its JavaScript object is kept apart from those.
    dump: ({ doc }) => [[...Automerge.getHeads(doc)].sort(), Object.entries(doc).map(String).sort()],
    restart ({ actor, doc }) {
      const saved = Automerge.save(doc)
      Automerge.free(doc)
      return { actor, doc: Automerge.load(saved, { actor }) }
    },
    drop: ({ doc }) => Automerge.free(doc)
  }
}
