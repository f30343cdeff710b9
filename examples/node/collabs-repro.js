// Two faults of Collabs, without the checker.
import assert from 'node:assert/strict'
import { CRuntime, CText, CVar } from '@collabs/collabs'

function open () {
  const doc = new CRuntime({ autoTransactions: 'debugOp' })
  /** @type {Uint8Array[]} */
  const sent = []
  doc.on('Send', (/** @type {{ message: Uint8Array }} */ { message }) => sent.push(message))
  return { doc, sent, register: doc.registerCollab('it', (init) => new CVar(init, '')), text: doc.registerCollab('text', (init) => new CText(init)) }
}

const [first, loaded, peer] = [open(), open(), open()]
first.register.set('old')
loaded.doc.load(first.doc.save())
loaded.register.set('new')
peer.doc.receive(loaded.sent[0])
peer.doc.receive(first.sent[0])

assert.deepEqual(loaded.register.conflicts(), ['new'])
assert.deepEqual(peer.register.conflicts().sort(), ['new', 'old'])
console.log('"new" overwrote "old"; a peer that gets the two messages in the other order keeps both')

const [r1, r2, r3] = [open(), open(), open()]
r2.text.insert(0, 'p')
r3.text.insert(0, 'k')
r1.doc.load(r2.doc.save())
r1.text.insert(0, 'x')
r2.text.delete(0)
r3.doc.load(r2.doc.save())
r3.doc.load(r1.doc.save())
assert.ok(r3.text.toString().includes('p'))
console.log('r3 loaded a state in which p was deleted, then one in which it was not yet; p is back')
