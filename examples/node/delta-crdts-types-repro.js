// Faults of the other types of delta-crdts, without the checker.
import assert from 'node:assert/strict'
import CRDT from 'delta-crdts'
import { decode, encode } from 'delta-crdts-msgpack-codec'

/** @type {(name: string) => any[]} */
const two = (name) => [CRDT(name)('r1'), CRDT(name)('r2')]

const [lex] = two('lexcounter')
lex.inc()
assert.throws(() => lex.inc(), /join is not a function/)
console.log('lexcounter: a second increment throws')

const [causal] = two('ccounter')
causal.dec()
causal.dec()
assert.equal(causal.value(), -1)
console.log('ccounter: two decrements give -1')

const [adder, remover] = two('rwlwwset')
adder.add(1, 'a')
adder.apply(remover.remove(1, 'a'))
assert.deepEqual([...adder.value()], ['a'])
console.log('rwlwwset: an add wins a tie with a remove')

for (const [name, first, second] of [['ewflag', 'enable', 'disable'], ['dwflag', 'disable', 'enable']]) {
  const [source, peer] = two(name)
  peer.apply(source[first]())
  peer.apply(source[second]())
  assert.notEqual(peer.value(), source.value())
  console.log(`${name}: a peer ignores the delta of the ${second} that follows`)
}

const [map] = two('ormap')
map.applySub('__proto__', 'mvreg', 'write', 'x')
assert.deepEqual([Object.keys(map.value()), map.value() instanceof Set], [[], true])
console.log('ormap: the value of the key __proto__ becomes the prototype of what is read')

const [set] = two('rworset')
set.add('a')
set.add('a')
const sizes = [0, 1, 2, 3].map(() => set.apply(decode(encode(set.state()))).cc.cc.size)
assert.deepEqual(sizes, [3, 5, 9, 17])
console.log(`rworset: each merge with a copy of its own state makes its causal context grow: ${sizes.join(', ')} entries`)
