// Loro's types. The argument picks one; after it, "delta" exchanges updates as well as states.
import { REFUSED, serve } from 'crdtcheck'
import { LoroDoc } from 'loro-crdt'
import { richText } from './rich-text.js'

/** @import { Type, Update } from 'crdtcheck' */
/** @import { LoroText } from 'loro-crdt' */

/** @type {(peer: number | `${number}`, saved?: Uint8Array) => LoroDoc} */
function open (peer, saved) {
  const doc = new LoroDoc()
  if (saved) doc.import(saved)
  doc.setPeerId(peer)
  return doc
}

/** @type {(doc: LoroDoc) => Uint8Array} */
const save = (doc) => doc.export({ mode: 'snapshot' })

/** @type {Omit<Type<LoroDoc>, 'update'>} */
const loroDoc = {
  create: (replica) => open(replica + 1),
  merge: (doc, from) => doc.import(from.export({ mode: 'update' })),
  ...process.argv[3] === 'delta' && { deliver: (doc, update) => doc.import(update), omitsParked: true, tolerates: ['unordered', 'duplicates'] },
  // The log of changes and what it gives. Loro lists the changes in the order of their arrival.
  dump: (doc) => [doc.exportJsonUpdates(undefined, undefined, false).changes.map((change) => JSON.stringify(change)).sort(), doc.toJSON()],
  restart: (doc) => open(doc.peerIdStr, save(doc)),
  drop: (doc) => doc.free()
}

/**
 * Makes an edit as a change of its own, as an application would, and gives that change.
 * @type {(edit: (doc: LoroDoc, update: Update) => unknown) => typeof edit}
 */
const committing = (edit) => (doc, update) => {
  const from = doc.oplogVersion()
  const result = edit(doc, update)
  doc.commit()
  return result === REFUSED ? result : doc.export({ mode: 'update', from })
}

/** @type {(find: (doc: LoroDoc) => Pick<LoroText, 'insert' | 'delete'>) => Type<LoroDoc>} */
const sequence = (find) => ({
  ...loroDoc,
  spec: 'strong-list',
  update: committing((doc, { op, index, value }) => op === 'insert' ? find(doc).insert(index, value) : find(doc).delete(index, 1))
})

// The tree has three nodes from the start, which updates move under each other or back to the top.
const names = ['a', 'b', 'c']
const planted = open(0)
const ids = Object.fromEntries(names.map((name) => [name, planted.getTree('tree').createNode().id]))
const seed = save(planted)

/** @typedef {[string, Branch[]]} Branch a node's name and its children */

/** @type {(nodes: { id: string, children: any[] }[]) => Branch[]} */
const branches = (nodes) => nodes.map(({ id, children }) => [names.find((name) => ids[name] === id) ?? id, branches(children)])

/** @type {(doc: LoroDoc) => Branch[]} */
const forest = (doc) => branches(doc.getTree('tree').toJSON())

/** @type {(forest: Branch[]) => string[]} */
const namesIn = (forest) => forest.flatMap(([name, children]) => [name, ...namesIn(children)])

/** @type {(forest: Branch[], node: string) => string[]} */
const below = (forest, node) => forest.flatMap(([name, children]) => name === node ? namesIn(children) : below(children, node))

// The rich text and the movable list begin as a, b and c.
const filled = open(0)
filled.getText('text').insert(0, 'abc')
for (const name of names) filled.getMovableList('list').push(name)
const letters = save(filled)

const { edit, ...rich } = richText({
  runs: (doc) => doc.getText('text').toDelta(),
  insert: (doc, index, text) => doc.getText('text').insert(index, text),
  delete: (doc, index) => doc.getText('text').delete(index, 1),
  format: (doc, start, end, bold) => bold ? doc.getText('text').mark({ start, end }, 'bold', true) : doc.getText('text').unmark({ start, end }, 'bold')
})

serve({
  map: {
    ...loroDoc,
    name: 'Loro map',
    spec: 'lww-map',
    update: committing((doc, { op, path: [key], value }) => op === 'write' ? doc.getMap('map').set(key, value) : doc.getMap('map').delete(key)),
    value: (doc) => doc.getMap('map').toJSON()
  },
  text: { ...sequence((doc) => doc.getText('text')), name: 'Loro text', value: (doc) => doc.getText('text').toString() },
  'rich-text': { ...loroDoc, ...rich, name: 'Loro text with marks', create: (replica) => open(replica + 1, letters), update: committing(edit) },
  list: { ...sequence((doc) => doc.getList('list')), name: 'Loro list', value: (doc) => doc.getList('list').toArray() },
  'movable-list': {
    ...loroDoc,
    name: 'Loro movable list',
    updates: ['move 0 2', 'move 1 0', 'set 0', 'insert 1', 'delete 0'],
    create: (replica) => open(replica + 1, letters),
    update: committing((doc, { op, args, tag }) => {
      const [list, index, to] = [doc.getMovableList('list'), Number(args[0]), Number(args[1] ?? 0)]
      if (Math.max(index, to) >= list.length) return REFUSED
      if (op === 'move') return list.move(index, to)
      if (op === 'delete') return list.delete(index, 1)
      return op === 'set' ? list.set(index, tag) : list.insert(index, tag)
    }),
    value: (doc) => doc.getMovableList('list').toArray(),
    invariant: (doc) => new Set(doc.getMovableList('list').toArray()).size < doc.getMovableList('list').length && 'a value is doubled'
  },
  counter: {
    ...loroDoc,
    name: 'Loro counter',
    spec: 'counter',
    update: committing((doc, { op }) => op === 'increment' ? doc.getCounter('count').increment(1) : doc.getCounter('count').decrement(1)),
    value: (doc) => doc.getCounter('count').value
  },
  tree: {
    ...loroDoc,
    name: 'Loro movable tree',
    updates: ['move a b', 'move b a', 'move b c', 'move c a', 'move a top'],
    create: (replica) => open(replica + 1, seed),
    update: committing((doc, { args: [node, parent] }) =>
      below(forest(doc), node).includes(parent) ? REFUSED : doc.getTree('tree').move(ids[node], ids[parent])),
    value: forest,
    invariant (doc) {
      const found = namesIn(forest(doc)).sort()
      return found.join() !== names.join() && `a node is lost or doubled: the tree holds [${found}]`
    }
  }
})
