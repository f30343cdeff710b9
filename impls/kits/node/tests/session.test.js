import assert from 'node:assert/strict'
import { test } from 'node:test'
import { counter, sessionOn } from './helpers.js'
import { getRandomValues, randomBytes, randomFill, randomFillSync, randomInt, randomUUID } from 'node:crypto'
import { promisify } from 'node:util'

const hello = { do: 'hello' }
const create = (handle, replica = 0) => ({ do: 'new', handle, replica, replicas: 2 })
const update = (handle, tag, time = 1) => ({ do: 'update', handle, op: 'increment', tag, time })

test('a batch answers as its requests do one by one', async () => {
  const requests = [create(1), create(2, 1), update(1, 'r1.1'), { do: 'clone', handle: 3, from: 1 }, { do: 'merge', handle: 2, from: 3 },
    ...[1, 2, 3, 9].flatMap((handle) => ['dump', 'read', 'show'].map((verb) => ({ do: verb, handle })))]
  const [single, batched] = [sessionOn(counter), sessionOn(counter)]
  const expected = []
  for (const request of requests) expected.push(await single(request))
  assert.match(expected.at(-1).error, /holds no replica/)
  const batch = { do: 'batch', define: requests, calls: requests.flatMap(({ handle, from = 0 }, i) => [i, handle, from]) }
  const { define, answers } = await batched(batch)
  const firstLines = (some) => some.map((answer) => answer.error?.split('\n')[0] ?? answer)
  assert.deepEqual(firstLines(answers.map((number) => define[number])), firstLines(expected))
  assert.deepEqual(await batched({ do: 'batch', calls: [0, 1, 0] }), { answers: [0] })
  assert.deepEqual(await batched({ do: 'batch', forget: true, define: [{ do: 'read' }], calls: [0, 2, 0] }), { define: [{ value: 1 }], answers: [0] })
})

test('each delivery gets a message of its own', async () => {
  const ask = sessionOn({ ...counter, deliver: ({ counts }, message) => { counts[1] += message.pop() } })
  await ask(create(1), { do: 'batch', define: [{ do: 'deliver', message: [1] }], calls: [0, 1, 0, 0, 1, 0] })
  assert.deepEqual(await ask({ do: 'read', handle: 1 }), { value: 2 })
})

test('hello says what copies and dumps', async () => {
  const hidden = { ...counter, create: () => ({ open () {} }) }
  const exported = { ...hidden, merge: undefined, export: () => 1, import () {} }
  for (const [type, ...expected] of [
    [counter, 'fields', 'fields', 'clone dump ordered'],
    [{ ...counter, ordered: true, ignore: ['id'] }, 'fields', 'some fields', 'clone dump'],
    [{ ...counter, clone: false, dump: false }, undefined, undefined, ''],
    [{ ...hidden, dump: () => 1 }, undefined, undefined, 'dump'],
    [{ ...hidden, dump: false }, undefined, undefined, ''],
    [exported, undefined, 'export', 'dump'],
    [{ ...exported, flush () {}, deliver () {} }, 'fields', 'fields', 'clone dump ordered']
  ]) {
    const answer = await sessionOn(type)(hello)
    assert.deepEqual([answer.cloned_by, answer.dumped_by, answer.can.filter((verb) => /clone|dump|ordered/.test(verb)).join(' ')], expected)
  }
  assert.deepEqual(await sessionOn(hidden)(hello, create(1), { do: 'dump', handle: 1 }), { opaque: 'the field open is a closure' })
})

test('a faulty description is named', async () => {
  assert.throws(() => sessionOn({ ...counter, restarts () {} }), /unknown field restarts/)
  assert.throws(() => sessionOn({ ...counter, kinds: 'add' }), /kinds that is not an array/)
  assert.throws(() => sessionOn({ ...counter, merge: undefined }), /needs merge/)
  assert.throws(() => sessionOn({ ...counter, join () {} }), /has join/)
  await assert.rejects(sessionOn({ ...counter, create () {} })(create(1)), /create returned undefined/)
  for (const elements of ['ab', undefined, { a: true }]) {
    await assert.rejects(sessionOn({ ...counter, value: undefined, read: () => elements })(create(1), { do: 'read', handle: 1 }), /read returned/)
  }
  await assert.rejects(sessionOn({ ...counter, invariant: () => true })(create(1), { do: 'read', handle: 1 }), /invariant returned true/)
  await assert.rejects(sessionOn({ ...counter, deliver () {}, update: () => ({ undo () {} }) })(create(1), update(1, 'r1.1')), /the field undo is a function/)
})

test('with clock, time is the checker\'s and draws repeat', async () => {
  const { now } = Date
  const sources = [Math.random, randomUUID, crypto.randomUUID.bind(crypto), () => randomInt(2 ** 40), () => randomInt(5, 2 ** 40), () => randomBytes(8),
    () => promisify(randomBytes)(8), () => promisify(randomFill)(Buffer.alloc(8)), () => randomFillSync(new Uint32Array(3), 1, 2), () => getRandomValues(new Uint8Array(8))]
  const ask = sessionOn({
    ...counter,
    clock: true,
    async update () {
      const draws = []
      for (const source of [...sources, ...sources]) draws.push(String(await source()))
      return { draws, times: [now(), new Date().getTime(), performance.timeOrigin + performance.now(), Number(process.hrtime.bigint()), process.hrtime()[0]] }
    },
    deliver () {},
    restart: (state) => ({ ...state, id: randomUUID() }),
    value: ({ id }) => id
  })
  const first = (await ask(create(1), update(1, 'r1.1', 2))).message
  assert.deepEqual((await ask(create(2), update(2, 'r1.1', 2))).message, first)
  assert.deepEqual(first.times, [...Array(3).fill(Date.UTC(2030, 0, 1, 0, 0, 2)), 2e9, 2])
  const others = [await ask(update(1, 'r1.2')), await ask(create(3, 1), update(3, 'r2.1', 2))].flatMap(({ message }) => message.draws)
  assert.equal(new Set([...first.draws, ...others]).size, 6 * sources.length)

  const restarted = async (handle) => (await ask({ do: 'restart', handle }, { do: 'read', handle })).value
  const ids = [await restarted(1), await restarted(2), await restarted(1), await restarted(3)]
  assert.deepEqual(ids.map((id) => ids.indexOf(id)), [0, 0, 2, 3])

  assert.ok(Math.abs(now() - performance.timeOrigin - performance.now()) < 1000 && performance.now() % 1000)
  assert.equal(new Date().constructor, Date)
})
