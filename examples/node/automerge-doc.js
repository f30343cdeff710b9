// How Automerge documents are made, merged and saved, whatever they hold.
import * as Automerge from '@automerge/automerge'

/** @typedef {{ actor: string, doc: Automerge.Doc<any> }} Replica a change gives a new document, hence the box */

/** @type {(replica: Replica, edit: Automerge.ChangeFn<any>) => void} A fixed time keeps the hashes repeatable. */
export const change = (replica, edit) => { replica.doc = Automerge.change(replica.doc, { time: 0 }, edit) }

const actorOf = (/** @type {number} */ number) => number.toString(16).padStart(8, '0')
const clone = (/** @type {Replica} */ { actor, doc }) => ({ actor, doc: Automerge.clone(doc, { actor }) })

/** @type {(shared?: object) => Omit<import('crdtcheck').Type<Replica>, 'update'>} All replicas begin with `shared`. */
export function automergeDoc (shared = {}) {
  const first = { actor: actorOf(0), doc: Automerge.init({ actor: actorOf(0) }) }
  change(first, (doc) => Object.assign(doc, shared))
  return {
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
