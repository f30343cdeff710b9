// Two faults of the aworset, without the checker.
import assert from 'node:assert/strict'
import CRDT from 'delta-crdts'
import codec from 'delta-crdts-msgpack-codec'

const r1 = CRDT('aworset')('r1')
const r2 = CRDT('aworset')('r2')
r2.apply(r1.add('a'))
r2.apply(r1.remove('a'))
assert.deepEqual([...r1.value()], [])
assert.deepEqual([...r2.value()], ['a'])
console.log('r1 added and removed a; r2 applied both deltas and still has a')

/** @type {number[]} */
const sizes = []
for (let round = 0; round < 5; round++) {
  r1.apply(codec.decode(codec.encode(r1.state())))
  sizes.push(r1.state().cc.cc.size)
}
assert.deepEqual(sizes, [3, 5, 9, 17, 33])
console.log(`each time r1 merges a copy of its own state, its causal context grows: ${sizes.join(', ')} entries`)
