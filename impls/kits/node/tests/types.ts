// Holds index.d.ts to the source, and to how users call it. It is only type-checked.
import { test } from 'node:test'
import { REFUSED, check, serve, sweep, type Type } from 'crdtcheck'
// @ts-expect-error it is not exported
import type { Awaitable } from 'crdtcheck'

const counter: Type<{ count: number }> = {
  create: async () => ({ count: 0 }),
  update: (state, { op }) => op === 'increment' ? state.count++ : REFUSED,
  value: ({ count }) => count
}

test('infers the state', async (t) => {
  await check(t, { create: () => new Set<string>(), update: (set, { element }) => set.add(element), read: (set) => set }, { ops: 3 })
  await sweep({ task: { name: 'under Vitest', file: { filepath: 'a.test.ts' } } }, counter, { for: '1s' })
  // @ts-expect-error a Set has no push
  await check(t, { create: () => new Set<string>(), update: (set) => set.push('a') })
  // @ts-expect-error the test comes first
  await check(counter)
})

serve(counter)
serve({ counter, other: counter })
