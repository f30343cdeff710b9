import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { readdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { setImmediate, setTimeout } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { callTimeoutOf, flagsOf, flagsOfTest } from '../src/flags.js'
import { Guard } from '../src/guard.js'
import { check, random } from '../src/index.js'
import { counter, project, scratch, sessionOn, start } from './helpers.js'

const small = { replicas: 2, ops: 2 }
const forgetful = { ...counter, merge: (state, from) => { state.counts = [...from.counts] } }
const importCounter = `import { counter } from '${new URL('helpers.js', import.meta.url)}'\n`
const testFile = (type, options) => `${importCounter}import { test } from 'node:test'; import { check } from 'crdtcheck'
  test('it', (t) => check(t, { ...counter, ${type} }, { ${options} }))`

async function until (holds) {
  for (let waited = 0; !holds(); waited += 20) {
    assert.ok(waited < 10_000, `waited in vain for ${holds}`)
    await setTimeout(20)
  }
}

const isOver = (child) => !execFileSync('ps', ['-eo', 'pgid=,stat='], { encoding: 'utf8' }).match(new RegExp(`^ *${child.pid} [^Z]`, 'm'))

test('options become flags', () => {
  assert.deepEqual(flagsOf({ ops: 4, duplicates: true, symmetry: false, seed: undefined, elementNames: ['a', '', 'b,"c"'] }),
    ['--ops=4', '--duplicates', '--symmetry=false', '--element-names=a,"","b,""c"""'])
  assert.deepEqual(['1h2m3.5s', '.5s', '250ms', undefined].map((callTimeout) => callTimeoutOf({ callTimeout })), [3_723_500, 500, 250, 10_000])
  const of = (name) => flagsOfTest({ name, filePath: 'x/set.test.js' })
  assert.deepEqual(of('a set'), { saved: 'x/testdata/crdtcheck/set-a-set', rerun: "node --test --test-name-pattern 'a set' x/set.test.js" })
  assert.notEqual(of('../a').saved, of('../../a').saved)
  assert.match(of('../a').saved, /^x\/testdata\/crdtcheck\/[\w-]+$/)
})

test('a failure is saved and replayed first, until it is mended', async (t) => {
  const saved = scratch(t)
  await assert.rejects(check(t, forgetful, { ...small, saved }), /FAIL.*r1 merge m1.*node --test/s)
  assert.equal(readdirSync(saved).length, 1)
  await assert.rejects(random(t, forgetful, { runs: 1, saved }), /\.schedule/)
  assert.match(await check(t, counter, { ...small, saved }), /^PASS/)
})

test('nothing but a pass passes', async (t) => {
  await assert.rejects(check(t, counter, { opps: 2 }), /--opps/)
  await assert.rejects(check(t, counter, { ops: 12, timeout: '50ms' }), /INCOMPLETE/)
  for (const json of [false, true]) await assert.rejects(check(t, forgetful, { ...small, estimate: true, json }), /did not pass.*histories/s)
  await assert.rejects(check(t, counter, { elementNames: new Set(['a']) }), /option elementNames must be/)
  await assert.rejects(check(counter, small), /first argument must be the test/)
  await assert.rejects(check(t, { ...counter, value: () => new URL('a:b') }), /a read holds an instance of URL/)
  await assert.rejects(check({ name: 'aborted', signal: AbortSignal.timeout(100) }, counter, { ops: 12 }), { name: 'TimeoutError' })
})

test('a pass may be JSON', async (t) => {
  assert.equal(JSON.parse(await check(t, counter, { ...small, json: true })).verdict, 'pass')
})

test('a type whose functions return new replicas does not pass for lack of change', async (t) => {
  const overwriting = { updates: ['write'], create: () => ({ tag: '' }), update: (_, { tag }) => ({ tag }), value: ({ tag }) => tag }
  await assert.rejects(check(t, { ...overwriting, merge: (_, from) => ({ ...from }) }, small), /merge returned another replica/)
  await assert.rejects(check(t, { ...overwriting, export: ({ tag }) => tag, import: (_, tag) => ({ tag }) }, small), /import returned another replica/)
  const returningAPart = (state, from) => { counter.merge(state, from); return state.counts }
  assert.match(await check(t, { ...counter, merge: returningAPart }, small), /^PASS/)
})

test('options that no program can be given fail the test, and its process ends', async (t) => {
  const child = start(project(t, { 'a.mjs': testFile('', "elementNames: ['a\\0']") }), ['node', 'a.mjs'])
  t.after(() => child.kill())
  await until(() => child.exitCode === 1)
  assert.match((await child.ended).output, /null bytes/)
})

test('functions may be async, and an exception comes with the user\'s frames alone', async (t) => {
  const later = (name) => async (...args) => { await setImmediate(); return counter[name](...args) }
  const type = { ...counter, create: later('create'), update: later('update'), merge: later('merge'), value: later('value') }
  assert.match(await check(t, type, small), /^PASS/)
  async function explode () { await setImmediate(); throw new TypeError('boom') }
  await assert.rejects(check(t, { ...type, merge: explode }, { saved: scratch(t) }),
    ({ message }) => /TypeError: boom.*explode.*runner\.test\.js/s.test(message) && !/src\/|node:internal/.test(message))
})

test('a call that never ends fails the test, and the next one runs', async (t) => {
  const options = { callTimeout: '300ms', saved: scratch(t) }
  await assert.rejects(check(t, { ...counter, merge () { for (;;); } }, options), /did not return within 0.3s/)
  await assert.rejects(check(t, { ...counter, merge: () => new Promise(() => {}) }, options), /stalled/)
  assert.match(await check(t, counter, small), /^PASS/)
})

test('an endless loop after an await ends the process', async (t) => {
  const child = start(project(t, { 'a.mjs': testFile('async merge () { for (;;) await 0 }', "callTimeout: '200ms'") }), ['node', '--test', 'a.mjs'])
  const { code, output } = await child.ended
  assert.equal(code, 1)
  assert.match(output, /did not return within 0.2s/)
  await until(() => isOver(child))
})

for (const [signal, group] of [['SIGINT', true], ['SIGKILL', false]]) {
  test(`${signal} leaves no process, and printing is cut short`, async (t) => {
    const child = start(project(t, { 'a.mjs': testFile("update (s) { console.log('noise'); counter.update(s) }", 'ops: 12') }), ['node', 'a.mjs'])
    await until(() => child.output.includes('prints a lot'))
    process.kill(group ? -child.pid : child.pid, signal)
    const { code, output } = await child.ended
    assert.notEqual(code, 0)
    assert.ok(output.match(/noise/g).length <= 100)
    await until(() => isOver(child))
  })
}

test('a missing binary is named', async (t) => {
  const folder = project(t, { 'a.mjs': testFile('', '') })
  symlinkSync(fileURLToPath(new URL('../src/launcher.js', import.meta.url)), join(folder, 'crdtcheck'))
  for (const file of ['a.mjs', 'crdtcheck']) {
    for (const [binary, message] of [['', /no crdtcheck binary.*CRDTCHECK_BINARY/], ['/no/such', /cannot run the crdtcheck binary \/no\/such/]]) {
      const { code, output } = await start(folder, [process.execPath, file], { PATH: folder, CRDTCHECK_BINARY: binary }).ended
      assert.notEqual(code, 0)
      assert.match(output, message)
    }
  }
})

test('a class in a message is found in the heap during a test too', async () => {
  class Unmet { count = 1 }
  const deliver = (state, message) => { state.counts[1] += message.count }
  const { message } = await sessionOn({ ...counter, deliver, update: () => new Unmet() })({ do: 'new', handle: 1 }, { do: 'update', handle: 1, tag: 'r1.1' })
  const [ask, guard] = [sessionOn({ ...counter, deliver }), new Guard(10_000)]
  await ask({ do: 'new', handle: 1 })
  assert.deepEqual(await guard.run(() => ask({ do: 'deliver', handle: 1, message })).finally(() => guard.close()), {})
})

test('serve works by require, with a library that prints and classes as messages', async (t) => {
  const folder = project(t, {
    'a.cjs': `class Step { constructor (by) { this.by = by } apply (state) { state.sum += this.by.get('n') } }
      require('crdtcheck').serve({ sum: {
        spec: 'grow-counter',
        create: () => ({ sum: 0 }),
        update (state) { console.log('a'); process.stdout.write('b'); state.sum++; return new Step(new Map([['n', 1]])) },
        deliver: (state, step) => step.apply(state),
        value: ({ sum }) => sum
      } })`
  })
  const run = (name) => start(folder, ['node', 'node_modules/crdtcheck/src/launcher.js', 'check', `exec:node a.cjs ${name}`, '--ops=3', '--workers=2']).ended
  assert.match((await run('sum')).output, /^PASS/)
  const { code, output } = await run('other')
  assert.equal(code, 2)
  assert.match(output, /give one argument of these: sum/)
})

test('Vitest', async (t) => {
  const folder = project(t, {
    'a.test.mjs': `${importCounter}import { check } from 'crdtcheck'
      test('right', (t) => check(t, counter, { ops: 2 }))
      test('endless', (t) => expect(check(t, { ...counter, merge () { for (;;); } }, { callTimeout: '200ms' })).rejects.toThrow('did not return'))
      test('wrong', (t) => check(t, { ...counter, merge () {} }))
      test('not awaited', (t) => { check(t, counter, { ops: 2 }) })`
  })
  const { code, output } = await start(folder, ['vitest', 'run', '--globals', '--pool=threads', '--testTimeout=30000']).ended
  assert.equal(code, 1)
  assert.match(output, /2 failed \| 2 passed/)
  assert.match(output, /the test ended before check did/)
  assert.match(output, /npx vitest run -t wrong a\.test\.mjs/)
  assert.deepEqual(readdirSync(join(folder, 'testdata', 'crdtcheck')), ['a-wrong'])
})
