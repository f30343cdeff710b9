// Without the checker: a key that nobody deleted is gone while an update is missing.
import assert from 'node:assert/strict'
import * as Y from 'yjs'

const source = new Y.Doc()
/** @type {Uint8Array[]} */
const updates = []
source.on('update', (update) => updates.push(update))
for (const key of ['a', 'b', 'a']) source.getMap().set(key, true)

const peer = new Y.Doc()
const reads = [0, 2, 1].map((number) => {
  Y.applyUpdate(peer, updates[number])
  return [...peer.getMap().keys()].sort()
})
assert.deepEqual(reads, [['a'], [], ['a', 'b']])
console.log('a, b and a were set; with the first and third updates, a is gone until the second arrives')
