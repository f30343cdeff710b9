// Without the checker: the first message of a loaded document does not wait for what it had loaded.
import assert from 'node:assert/strict'
import { CRuntime, CVar } from '@collabs/collabs'

function open () {
  const doc = new CRuntime({ autoTransactions: 'debugOp' })
  /** @type {Uint8Array[]} */
  const sent = []
  doc.on('Send', (/** @type {{ message: Uint8Array }} */ { message }) => sent.push(message))
  return { doc, sent, register: doc.registerCollab('it', (init) => new CVar(init, '')) }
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
