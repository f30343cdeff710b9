// Without the checker: the delta of a remove does nothing at another replica.
import assert from 'node:assert/strict'
import CRDT from 'delta-crdts'

const r1 = CRDT('aworset')('r1')
const r2 = CRDT('aworset')('r2')
r2.apply(r1.add('a'))
r2.apply(r1.remove('a'))

assert.deepEqual([...r1.value()], [])
assert.deepEqual([...r2.value()], ['a'])
console.log('r1 added and removed a; r2 applied both deltas and still has a')
